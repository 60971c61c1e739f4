import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** Provides a folder that lasts for the whole run, as `inject("scratch")`. */
export default function setup(project) {
  const scratch = mkdtempSync(join(tmpdir(), "mm5ad-tests-"));
  project.provide("scratch", scratch);
  return () => rmSync(scratch, { recursive: true, force: true });
}
