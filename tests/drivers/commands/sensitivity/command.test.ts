import { readMm5Output } from "../../../support/outputs.js";
import { copyFileSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { dot } from "../../../../drivers/algebra/arrays.js";
import { Vector } from "../../../../drivers/algebra/vector.js";
import { readNetcdf } from "../../../../drivers/formats/netcdf/writer.js";
import { readControlFile, writeControlFile } from "../../../../drivers/simulation/control-file.js";
import { createModel } from "../../../../drivers/simulation/bind-model.js";
import { loadUserFunction } from "../../../../drivers/simulation/user-code/user-function.js";
import { settingsFor, smallStorm } from "../../../model/support.js";
import { fromRoot, mm5adHere, summaryIn, workFolder } from "../../../support/command.js";
import { JOACHIM_DRY, open } from "../../../support/runs.js";
import { describeWithShared, sharedPath } from "../../../support/shared-data.js";

async function sensitivity(cwd, ...args) {
  const out = workFolder();
  const { status, stdout, stderr } = await mm5adHere(cwd, "sensitivity", "--out", out, ...args);
  expect(status, stderr).toBe(0);
  return { stdout, summary: summaryIn(out), gradient: await readNetcdf(join(out, "gradient.nc")) };
}

describe("mm5ad sensitivity", () => {
  it("differentiates the manual's example from any folder, and prints IFVERIGR's table", async () => {
    const [cwd, example] = [workFolder(), fromRoot("examples/responses/wind-damage.ts")];
    expect(readFileSync(fromRoot("docs/sensitivity.md"), "utf8")).toContain(readFileSync(example, "utf8"));
    copyFileSync(example, join(cwd, "my.ts"));
    const { summary, stdout } = await sensitivity(cwd, "--response", "my.ts@12,24", "--set", "IFVERIGR=1");
    expect(summary.terms).toEqual([{ name: "windDamage, at 12 min plus at 24 min", value: summary.response }]);
    expect(summary.verification.initial.trials[5].ratio).toBeCloseTo(1, 5);
    expect(stdout).toContain("1e-10");
  });

  it("linearises about --initial, and measures the energy against a file", async () => {
    const [cwd, run] = [workFolder(), await open()];
    const warmer = run.model.control.copy();
    warmer.values("T").forEach((value, n, values) => (values[n] = value + 1));
    await writeControlFile(join(cwd, "warmer.nc"), run, warmer, { title: "warmer" });
    await writeControlFile(join(cwd, "truth.nc"), run, run.model.control, { title: "truth" });
    const { summary, gradient } = await sensitivity(cwd, "--box=ENERGY@0", "--against=truth.nc", "--initial=warmer.nc");
    expect(summary.response).toBeCloseTo(1004 / 270 / 2, 9);
    expect(gradient.times[0].fields.T.data.reduce((sum, value) => sum + value)).toBeCloseTo(1004 / 270, 9);
  });

  it.each([
    [["--box", "ENERGY"], "name their file with --against"],
    [["--against", "forecast.nc"], "--against is for ENERGY"],
    [["--response", "absent.ts"], "absent.ts does not exist"],
    [["--set", "IFWDRUN=1"], "Run mm5ad 4dvar first"],
    [["--set", "IFREST=T"], "IFREST = T is for forecasts"],
  ])("refuses %j, and writes nothing", async (args, message) => {
    const cwd = workFolder();
    const { status, stderr } = await mm5adHere(cwd, "sensitivity", ...args);
    expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
    expect(existsSync(join(cwd, "out"))).toBe(false);
  });
});

describe("a user's function", () => {
  const weatherCase = smallStorm();
  let model;
  beforeAll(async () => {
    model = await createModel(weatherCase, settingsFor(weatherCase, "TISTEP=600", "IDRY=1"), { backend: "js" });
  });

  function loadText(text) {
    const file = join(workFolder(), "my.ts");
    writeFileSync(file, `import type { Const, Fields, Geography, Weather } from "mm5-adjoint/model";\n${text}`);
    return loadUserFunction(file, model);
  }

  it("gets the weather, the grid, the reference and the time, and may declare its times", async () => {
    const loaded = await loadText(`export const MINUTES = [60, 0];
      export function misfit(weather: Weather, grid: Geography, reference: Const<Fields>, seconds: number): number {
        return seconds * (weather.t.get(grid.nz - 1, 2, 3) - reference.t.get(0, 0, 0)) ** 2;
      }`);
    expect(loaded).toMatchObject({ name: "misfit", minutes: [0, 60], takesReference: true });
    const fields = new Vector(model.outputLayout).map(() => 5);
    const functional = loaded.at(
      2,
      new Vector(model.fieldLayout).map(() => 2),
    );
    expect(functional.value(fields)).toBe(1200 * 9);
    const gradient = functional.gradient(fields);
    expect(gradient.field("T").get(5, 2, 3)).toBe(1200 * 6);
    expect(gradient.data.filter(Boolean)).toHaveLength(1);
  });

  it.each([
    ["return w.t.get(0, 0, 0) * Math.random();", /my\.ts:2:\d+: .*random/],
    ["w.t.set(0, 0, 0, 1); return w.t.get(1, 1, 1);", /my\.ts:2:\d+: the function changes w\.t/],
    ["return { t: w.t.get(0, 0, 0) };", /must return a real number/],
    ["return w.q.get(0, 0, 0);", /failed at 10 min: .*my\.ts:2/],
  ])("is refused, with its line, for: %s", async (body, message) => {
    const attempt = loadText(`export function f(w: Weather) { ${body} }`).then((loaded) =>
      loaded.at(1).value(new Vector(model.outputLayout)),
    );
    await expect(attempt).rejects.toMatchObject({ name: "InputError", message: expect.stringMatching(message) });
  });
});

describeWithShared("the sensitivity of a forecast", () => {
  it.each([
    ["the built-in storm", []],
    ["Joachim", ["--case", JOACHIM_DRY.case]],
  ])("of %s runs from NCAR's deck", async (_, args) => {
    const { summary, gradient } = await sensitivity(
      workFolder(),
      "--namelist",
      sharedPath("decks/sensitivity.mmlif"),
      ...args,
    );
    expect(summary).toMatchObject({ steps: 120, units: "K", terms: [{ name: "T at 11,19, at 12 h" }] });
    expect(Math.abs(summary.response - 285)).toBeLessThan(15);
    const reached = gradient.intervalEnds.map((_, n) => {
      const { data, stride } = gradient.tendencies.T;
      return data.subarray(n * stride[0], (n + 1) * stride[0]).some(Boolean);
    });
    expect(reached).toEqual(gradient.intervalEnds.map((_, n, ends) => (ends[n - 1] ?? 0) < 12 * 3600));
    expect(summary.parameters.TIME_FILTER.gradient).not.toBe(0);
    expect(summary.parameters.TIME_FILTER.gradient).toBe(gradient.parameters.TIME_FILTER);
  });

  it("predicts the change in MM5's own forecast of Joachim within 2 %", async () => {
    const { case: folder, namelist } = JOACHIM_DRY;
    const args = ["--case", folder, "--namelist", namelist, "--set", "TIMAX=180", "--point", "T:12,10,5"];
    const { summary, gradient } = await sensitivity(workFolder(), ...args);
    const run = await open(JOACHIM_DRY);
    const [after, before] = [await readControlFile(`${folder}/dry-perturbed.mminput`, run), run.model.control].map(
      (control) => control.values("T"),
    );
    const predicted = dot(
      gradient.times[0].fields.T.data,
      after.map((value, n) => value - before[n]),
    );
    const [perturbed, plain] = ["dry-perturbed", "dry"].map((name) =>
      readMm5Output(`${folder}/${name}.mmout`)
        .find(({ seconds }) => seconds === 10800)
        .fields.T.get(4, 11, 9),
    );
    expect(summary.response).toBeCloseTo(plain, 3);
    expect(perturbed - plain).toBeCloseTo(0.186, 3);
    expect(Math.abs(predicted / (perturbed - plain) - 1)).toBeLessThan(0.02);
  });
});
