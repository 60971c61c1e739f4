import { execFile } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { onTestFinished } from "vitest";

const BIN = resolve(import.meta.dirname, "../../bin/mm5ad.js");

/** An empty folder that lasts for one test. */
export function workFolder() {
  const folder = mkdtempSync(join(tmpdir(), "mm5ad-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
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
