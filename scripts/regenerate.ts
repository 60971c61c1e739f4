/** Regenerates generated/ from model/. Takes --check and --watch, as `mm5ad generate` does. */
import { resolve } from "node:path";
import { parseArgs } from "node:util";
import { InputError } from "../drivers/errors.js";
import { runGenerate } from "../drivers/generate/generate.js";
import { ENTRY_FILES } from "../drivers/model/entry-points.js";

const root = resolve(import.meta.dirname, "..");
const out = resolve(root, "generated");

try {
  const { values } = parseArgs({ options: { check: { type: "boolean" }, watch: { type: "boolean" } } });
  await runGenerate(
    ENTRY_FILES.map((file) => resolve(root, file)),
    { ...values, out, sharingRuntimeFrom: out },
  );
} catch (error) {
  console.error(`error: ${(error as Error).message}`);
  process.exitCode = error instanceof InputError ? 2 : 1;
}
