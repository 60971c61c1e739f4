/** Other processes, and folders for them to work in. */
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, relative } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const CAPTURED = { encoding: "utf8", stdio: "pipe" } as const;

/** Node's arguments for running a TypeScript file. */
export const script = (path: string): string[] => ["--import", import.meta.resolve("tsx/esm"), path];

/** Gives the standard output. A failure throws, with the standard error in its message. */
export function runNode(args: string[], env: Record<string, string> = {}): string {
  return execFileSync(process.execPath, args, { ...CAPTURED, env: { ...process.env, ...env } });
}

/** Calls a module's export in a new process, whose peak memory is then its own. Values travel as JSON. */
export function callAlone<F extends (...values: never[]) => unknown>(
  module: string,
  exported: F,
  ...values: Parameters<F>
): Awaited<ReturnType<F>> {
  const call = JSON.stringify({ path: relative(ROOT, fileURLToPath(module)), name: exported.name, values });
  const command = [process.execPath, join(ROOT, "scripts/bench/child.js"), call];
  // On Linux a process's peak starts from the size of its parent, so a small shell stands between.
  return JSON.parse(execFileSync("sh", ["-c", '"$@"; exit', "sh", ...command], CAPTURED));
}

export function inScratchFolder<T>(action: (folder: string) => T): T {
  const folder = mkdtempSync(join(tmpdir(), "mm5ad-bench-"));
  try {
    return action(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
