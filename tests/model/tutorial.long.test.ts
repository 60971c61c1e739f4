import { execFile } from "node:child_process";
import { cpSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { workFolder } from "../support/command.js";

const ROOT = resolve(import.meta.dirname, "../..");
const PAGE = readFileSync(join(ROOT, "docs/adding-physics.md"), "utf8");
const COPIED = [
  "bin",
  "ad-transform",
  "drivers",
  "model",
  "scripts",
  "tests/model/runs.ts",
  "tests/support/model-check.ts",
  "tests/model/support.ts",
  "package.json",
  "tsconfig.json",
];

/** What `mm5ad check` does, on a small grid, and the mean wind speed with and without the drag. */
const TRIAL = `
import { createModel } from "./drivers/simulation/bind-model.js";
import { forecast } from "./tests/model/runs.js";
import { rms, settingsFor, smallStorm } from "./tests/model/support.js";
import { checkModel } from "./tests/support/model-check.js";

const storm = smallStorm();
const modelWith = (...set) => createModel(storm, settingsFor(storm, ...set), { backend: "js" });
const models = [await modelWith(), await modelWith("FORM_DRAG=0")];
const winds = models.map((model) => rms(forecast(model, 4).U.data));
console.log(JSON.stringify({ winds, ...checkModel(models[0], 4) }));
`;

const blocksIn = (language) =>
  [...PAGE.matchAll(new RegExp(`\`\`\`${language}\n(.*?)\`\`\``, "gs"))].map(([, code]) => code);

/** Applies a diff whose hunks only add lines, and are placed by their context alone. */
function applyDiff(folder, diff) {
  const [, file, body] = diff.match(/^--- (.*?)\n(.*)$/s);
  let text = readFileSync(join(folder, file), "utf8");
  for (const hunk of body.split("@@\n")) {
    const [before, after] = [hunk.replace(/^\+.*\n/gm, ""), hunk].map((lines) => lines.replace(/^./gm, ""));
    expect(text).toContain(before);
    text = text.replace(before, after);
  }
  writeFileSync(join(folder, file), text);
}

test("the tutorial's scheme, added to a copy of the model, slows the wind and has the right derivatives", async () => {
  const copy = workFolder();
  for (const path of COPIED) cpSync(join(ROOT, path), join(copy, path), { recursive: true });
  symlinkSync(join(ROOT, "node_modules"), join(copy, "node_modules"));
  writeFileSync(join(copy, PAGE.match(/this as `(.*?)`/)[1]), blocksIn("ts")[0]);
  for (const diff of blocksIn("diff")) applyDiff(copy, diff);
  writeFileSync(join(copy, "trial.ts"), TRIAL);

  const run = (script) => promisify(execFile)(process.execPath, ["--import", "tsx", script], { cwd: copy });
  await run("scripts/regenerate.ts");
  expect(readFileSync(join(copy, "generated/physics/Aform-drag.ts"), "utf8")).toContain("AaddFormDrag");

  const { winds, taylor, dotProduct } = JSON.parse((await run("trial.ts")).stdout);
  expect(winds[0]).toBeLessThan(winds[1] - 0.015);
  expect(dotProduct.map(({ name }) => name)).toContain("U");
  expect([...taylor, ...dotProduct].filter(({ passed }) => !passed)).toEqual([]);
});
