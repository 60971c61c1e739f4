import { appendFileSync, cpSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { isGeneratedStale } from "../../../drivers/simulation/freshness.js";
import { fromRoot, workFolder } from "../../support/command.js";

test("an edit of the model is noticed until the code is generated again", () => {
  const copy = workFolder();
  for (const path of ["model", "generated/model.sha256"]) {
    cpSync(fromRoot(path), join(copy, path), { recursive: true });
  }
  expect(isGeneratedStale(copy)).toBe(false);
  appendFileSync(join(copy, "model/physics/physics.ts"), "export const ADDED = 1;\n");
  expect(isGeneratedStale(copy)).toBe(true);
});
