import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** Provides a folder that lasts for the whole run, as `inject("scratch")`. */
export default function setup(project) {
  const scratch = mkdtempSync(join(tmpdir(), "mm5ad-tests-"));
  // A first run compiles the model, which every test process would otherwise do for itself at the same time.
  const command = join(import.meta.dirname, "../../bin/mm5ad.js");
  spawnSync(process.execPath, [command, "forecast", "--set", "TIMAX=6", "--out", join(scratch, "first-run")]);
  project.provide("scratch", scratch);
  return () => rmSync(scratch, { recursive: true, force: true });
}
