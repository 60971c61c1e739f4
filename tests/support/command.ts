import { execFile } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { onTestFinished, vi } from "vitest";
import { listenToProgress } from "../../drivers/common/progress.js";

const BIN = resolve(import.meta.dirname, "../../bin/mm5ad.js");

/** An empty folder that lasts for one test. */
export function workFolder() {
  const folder = mkdtempSync(join(tmpdir(), "mm5ad-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Makes `folder` the working folder for the rest of the test. */
export function enter(folder) {
  const home = process.cwd();
  process.chdir(folder);
  onTestFinished(() => process.chdir(home));
}

/** Runs the command in `cwd`, as a user would. */
export function mm5ad(cwd, ...args) {
  return new Promise((done) =>
    execFile(process.execPath, [BIN, ...args], { cwd }, (error, stdout, stderr) =>
      done({ status: error ? error.code : 0, stdout, stderr }),
    ),
  );
}

export const summaryIn = (...folder) => JSON.parse(readFileSync(join(...folder, "summary.json"), "utf8"));

/** The same in this process, which is much quicker. One at a time, as it changes the working folder. */
export async function mm5adHere(cwd, ...args) {
  const { main } = await import("../../drivers/commands/cli/main.js");
  const output = { stdout: "", stderr: "" };
  const spies = Object.entries({ stdout: "log", stderr: "error" }).flatMap(([name, method]) => [
    vi.spyOn(process[name], "write").mockImplementation((text) => Boolean((output[name] += text))),
    vi.spyOn(process[name], "on").mockReturnThis(),
    vi.spyOn(console, method).mockImplementation((text) => (output[name] += `${text?.stack ?? text}\n`)),
  ]);
  const home = process.cwd();
  process.chdir(cwd);
  try {
    await main([process.execPath, BIN, ...args]);
    return { status: process.exitCode ?? 0, ...output };
  } finally {
    process.exitCode = undefined;
    listenToProgress(undefined);
    process.chdir(home);
    for (const spy of spies) spy.mockRestore();
  }
}

/** A path from the root of the checkout. */
export const fromRoot = (...parts) => resolve(import.meta.dirname, "../..", ...parts);
