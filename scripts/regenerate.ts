/** Regenerates generated/ from model/. Takes --check, --explain and --watch, as `mm5ad generate` does. */
import { resolve } from "node:path";
import { parseArgs } from "node:util";
import { GENERATED_MARK } from "../ad-transform/emit/modules.js";
import { importSource } from "../bin/bundle.js";
import { ENTRY_FILES } from "../drivers/simulation/entry-points.js";
import { DIGEST_FILE, modelDigest } from "../drivers/simulation/freshness.js";

const root = resolve(import.meta.dirname, "..");
const out = resolve(root, "generated");
// The compiler runs faster from a bundle than through tsx.
const { runGenerate } = await importSource<typeof import("../drivers/commands/generate/generate.js")>(
  "drivers/commands/generate/generate.ts",
);

try {
  const { values } = parseArgs({
    options: { check: { type: "boolean" }, watch: { type: "boolean" }, explain: { type: "boolean" } },
  });
  await runGenerate(
    ENTRY_FILES.map((file) => resolve(root, file)),
    {
      ...values,
      out,
      sharingRuntimeFrom: out,
      besides: () => ({ [DIGEST_FILE]: `# ${GENERATED_MARK}\n${modelDigest()}\n` }),
    },
  );
} catch (error) {
  console.error(`error: ${(error as Error).message}`);
  process.exitCode = (error as Error).name === "InputError" ? 2 : 1;
}
