// First, because it replaces the loading of cases.
import { assimilate, BRIEF, fieldsIn, problemOf, SMALL } from "./support.js";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { describe, expect, test } from "vitest";
import { readNetcdf } from "../../../../drivers/formats/netcdf/writer.js";
import { forecast } from "../../../../drivers/commands/forecast/forecast.js";
import { dot } from "../../../../drivers/algebra/arrays.js";
import { Vector } from "../../../../drivers/algebra/vector.js";
import { workFolder } from "../../../support/command.js";
import { describeWithShared, sharedPath } from "../../../support/shared-data.js";

test("each iteration leaves its state and gradient, with the tendencies if they are adjusted", async () => {
  const out = workFolder();
  const { files, rmsError } = await assimilate(out, ["IDRY=1", "OBSTIME=0,30,60", "ADJUST_BDY=T", "ITREND=8"]);
  expect(files).toEqual(expect.arrayContaining(["ITER.0001.nc", "GRAD.0001.nc", "GRAD.0008.nc", "minimiser.restart"]));
  expect((await fieldsIn(out, "LAST.nc")).T.data).toEqual((await fieldsIn(out, "ITER.0008.nc")).T.data);
  expect(Object.keys((await readNetcdf(join(out, "LAST.nc"))).tendencies)).toContain("T");
  expect(rmsError.analysis.T).toBeLessThan(rmsError.guess.T / 3);
  expect(rmsError.analysis.T_TENDENCY).toBeLessThan(0.9 * rmsError.guess.T_TENDENCY);
});

test("IFVERIGR = 1 prints the table of the gradient check, and minimises nothing", async () => {
  const out = workFolder();
  expect((await assimilate(out, [...BRIEF, "IFVERIGR=1"])).tangent.cost).toBeGreaterThanOrEqual(6);
  expect(console.log.mock.calls.join()).toMatch(/Taylor test[^]*1\.00000/);
  expect(existsSync(join(out, "LAST.nc"))).toBe(false);
});

test("observations come from files of either format, and the guess from the case or a file", async () => {
  const folder = workFolder();
  const [twin, truth] = [join(folder, "twin"), join(folder, "truth")];
  await assimilate(twin, [...BRIEF, "ITREND=0"]);
  const initial = join(twin, "LAST.nc");
  await forecast({
    backend: "native",
    threads: 1,
    case: SMALL,
    out: truth,
    initial,
    format: "mm5",
    set: ["IDRY=1", "TIMAX=12", "TAPFRQ=6"],
  });
  const [netcdf, mm5] = ["forecast.nc", "MMOUT_DOMAIN1"].map((name) => join(truth, name));
  const costOf = async (options) => (await problemOf({ set: BRIEF, ...options })).start().evaluation.cost;

  const summary = await assimilate(join(folder, "out"), [...BRIEF, "ITREND=4"], { observations: [netcdf] });
  const { cost } = summary.iterations[0];
  expect(summary.rmsDeparture[1].analysis.T).toBeLessThan(summary.rmsDeparture[1].guess.T / 2);
  expect((await costOf({ observations: [initial, mm5] })) / cost).toBeCloseTo(1, 3);
  expect((await costOf({ observations: [netcdf], initial })) / cost).toBeLessThan(1e-12);
  // The dry files have no Q, which a moist run then leaves unobserved.
  const moist = await costOf({ observations: [netcdf], set: ["OBSTIME=0,12"] });
  expect(Math.abs(moist / cost - 1)).toBeLessThan(0.012);
  await expect(costOf({ observations: [initial] })).rejects.toThrow("no fields for 12 min");
});

describe("a user's term", () => {
  const example = resolve("examples/cost-terms/background.ts");

  test("joins the cost under its name, with its gradient, at its own times and about the guess", async () => {
    const [problem, plain] = [await problemOf({ set: BRIEF, cost: [example] }), await problemOf({ set: BRIEF })];
    const x = new Vector(problem.space).map((_, i) => 0.1 * Math.sin(i));
    const warming = problem.transform.apply(x).minus(problem.background).values("T");
    const [withTerm, without] = [problem.evaluate(x), plain.evaluate(x)];
    expect(withTerm.terms.observations).toBe(without.cost);
    expect(withTerm.terms.background / (dot(warming, warming) / 8)).toBeCloseTo(1, 10);
    // The term is quadratic in x, so x · ∇ gives twice its value.
    expect(x.dot(withTerm.gradient.minus(without.gradient)) / withTerm.terms.background).toBeCloseTo(2, 11);
  });

  test("that has no value after a trial step shortens the step", async () => {
    const folder = workFolder();
    const file = join(folder, "barrier.ts");
    writeFileSync(
      file,
      `import type { Const, Fields, Geography, Weather } from "mm5-adjoint/model";
      export function barrier(weather: Weather, grid: Geography, guess: Const<Fields>): number {
        return -Math.log(1e-8 - (weather.t.get(3, 6, 6) - guess.t.get(3, 6, 6)) ** 2);
      }`,
    );
    const { iterations } = await assimilate(join(folder, "out"), [...BRIEF, "ITREND=1"], { cost: [file] });
    expect(process.stderr.write.mock.calls.join()).toContain("Shortening");
    expect(iterations[1].terms.barrier).toBeGreaterThan(iterations[0].terms.barrier);
    expect(readFileSync(join(folder, "out", "report.html"), "utf8")).toContain("barrier");
  });
});

describeWithShared("NCAR's 4D-Var deck", () => {
  test.each([undefined, sharedPath("data/joachim/coarse")])("runs on the case %s", async (directory) => {
    const out = workFolder();
    const options = { case: directory, namelist: sharedPath("decks/4dvar.mmlif") };
    const { iterations } = await assimilate(out, ["ITREND=1"], options);
    expect(iterations[1].cost).toBeLessThan(iterations[0].cost);
    expect(existsSync(join(out, "TUTORIAL", "RESTART", "minimiser.restart"))).toBe(true);
  });
});
