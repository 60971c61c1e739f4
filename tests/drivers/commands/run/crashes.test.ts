/** What a process leaves when it is killed or runs out of disk. A limit on file size stands in for a full disk. */
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { appendFileSync, existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { onFile } from "../../../../drivers/common/files/file-errors.js";
import { OutputFolder } from "../../../../drivers/commands/run/output-folder.js";
import { summaryIn, workFolder } from "../../../support/command.js";

const helper = (...args) => ["--import", "tsx/esm", join(import.meta.dirname, "doomed-process.ts"), ...args];

test("a killed run leaves whole files, and the next one tidies up", async () => {
  const out = workFolder();
  const resume = () => OutputFolder.claim({ command: "test", out, resume: true, writes: () => false }, {}).release();
  const child = spawn(process.execPath, helper("rewrite", out), { stdio: ["ignore", "pipe", "inherit"] });
  onTestFinished(() => void child.kill("SIGKILL"));
  await once(child.stdout, "data");
  const requireWhole = () => {
    const bytes = readFileSync(join(out, "data"));
    expect(bytes.equals(Buffer.alloc(1 << 20, bytes[0]))).toBe(true);
    expect(summaryIn(out).files).toContain("data");
  };
  for (let look = 0; look < 50; look++) requireWhole();
  expect(resume).toThrow(`still going (process ${child.pid})`);

  child.kill("SIGKILL");
  await once(child, "exit");
  requireWhole();
  expect(readdirSync(join(out, "deep"))).toHaveLength(1);
  expect(() => OutputFolder.claim({ command: "test", out, writes: () => false }, {})).toThrow("--overwrite");
  expect(readdirSync(out, { recursive: true }).sort()).toEqual(["data", "deep", "summary.json"]);
});

test("wherever the disk fills, there is one message, the older file stays, and nothing else does", () => {
  const out = workFolder();
  const limited = ["-c", 'ulimit -f 400 && exec "$@"', "sh", process.execPath, ...helper("overflow", out)];
  const { status, stdout, stderr } = spawnSync("sh", limited, { encoding: "utf8" });
  expect([status, stderr]).toEqual([0, ""]);
  const messages = JSON.parse(stdout);
  expect(Object.keys(messages)).toHaveLength(6);
  for (const [name, message] of Object.entries(messages)) {
    expect(message, name).toMatch(/^RunError: .*: cannot write: the (disk is full|file would pass the limit)[^\n]*$/);
    expect(readFileSync(join(out, name), "utf8")).toBe("older");
  }
  expect(readdirSync(out).sort()).toEqual(Object.keys(messages).sort());
});

test.skipIf(!existsSync("/dev/full"))("a full disk is called that", () => {
  expect(() => onFile("a.nc", "write", () => appendFileSync("/dev/full", "x"))).toThrow(
    "a.nc: cannot write: the disk is full",
  );
});
