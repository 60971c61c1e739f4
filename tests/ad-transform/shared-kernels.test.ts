import { readdirSync } from "node:fs";
import { basename } from "node:path";
import { expect, it } from "vitest";
import { compile } from "../../ad-transform/compile.js";
import { describeWithShared, sharedPath } from "../support/shared-data.js";
import { BACKENDS, expectRightDerivatives, loadFiles } from "./support.js";

const kernelsIn = (folder) =>
  readdirSync(sharedPath("kernels", folder)).map((name) => sharedPath("kernels", folder, name));

describeWithShared("kernels that break differentiation tools", () => {
  it.each(BACKENDS)("get right derivatives on %s", async (backend) => {
    const files = [...kernelsIn("accept"), sharedPath("kernels/accept-or-refuse/aliasedCall.ts")];
    const { kernels } = await loadFiles(files, backend);
    for (const file of files) {
      const folder = basename(file) === "aliasedCall.ts" ? "accept-or-refuse" : "accept";
      const [M, L, A] = [..."MLA"].map((form) => kernels[`${folder}/${form}${basename(file, ".ts")}:${form}f`]);
      const { f } = await import(file);
      for (const seed of [1, 2, 3]) expectRightDerivatives(f, { M, L, A }, seed);
    }
  });

  it.each([
    ["effectInSubscript.ts", /effectInSubscript\.ts:4:19: an assignment inside an expression/],
    ["moduleState.ts", /moduleState\.ts:5:3: total is mutable module state/],
  ])("%s is refused with its file and line", (name, message) => {
    expect(() => compile([sharedPath("kernels/accept-or-refuse", name)], {})).toThrow(message);
  });
});
