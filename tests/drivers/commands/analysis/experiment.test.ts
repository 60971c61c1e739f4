// First, because it replaces the loading of cases.
import { BRIEF, experimentOf, SMALL } from "./support.js";
import { describe, expect, test, vi } from "vitest";
import { gaussian, seededRandom } from "../../../../ad-transform/verify/random.js";
import { CostFunction, summedOverTimes } from "../../../../drivers/assimilation/cost/cost-function.js";
import { DirectObservations } from "../../../../drivers/assimilation/cost/direct-observations.js";
import { guessErrors } from "../../../../drivers/assimilation/twin/guess-errors.js";
import { planOf } from "../../../../drivers/assimilation/cost/plan.js";
import { largestChanges, weightsOf } from "../../../../drivers/assimilation/control/scaling.js";
import { typicalErrors } from "../../../../drivers/assimilation/control/typical-errors.js";
import { idealisedStorm } from "../../../../drivers/cases/idealised-storm.js";
import { startLbfgs, stepLbfgs } from "../../../../drivers/algebra/lbfgs.js";
import { difference, dot, norm, plusScaled } from "../../../../drivers/algebra/arrays.js";
import { createGrid } from "../../../../drivers/cases/grid.js";
import { Layout } from "../../../../drivers/algebra/layout.js";
import { runForward, Trajectory } from "../../../../drivers/simulation/window.js";
import { rms } from "../../../../drivers/simulation/fields.js";
import { JOACHIM_DRY, open } from "../../../support/runs.js";
import { describeWithShared } from "../../../support/shared-data.js";

async function evaluateGuess(options) {
  const { evaluate, guess } = await experimentOf(options);
  return evaluate(guess);
}

const scalesOf = ({ transform, guess }) =>
  difference(transform.toControl(guess.map(() => 1)), transform.toControl(guess));

describe("weights and scaling", () => {
  test("each level is scaled by its largest change, and a constant or missing one by a typical change", () => {
    const layout = new Layout([{ name: "PP", shape: [3, 1, 2] }]);
    const scales = largestChanges(
      layout,
      Float64Array.of(1, 1, 5, 5, 0, 0),
      Float64Array.of(2, -2, 5, 5.001, NaN, NaN),
    );
    expect([...scales]).toEqual([3, 3, 100, 100, 100, 100]);
  });

  test("SCLTIM1 and SCLTIM2 take them from the guess's forecast, even beyond the window", async () => {
    const made = await experimentOf({ set: ["IDRY=1", "OBSTIME=6", "SCLTIM1=6", "SCLTIM2=18"] });
    const { model } = made.run;
    const lowestT = [];
    runForward(model, made.experiment.guess, 3, (_, fields) =>
      lowestT.push(model.fieldLayout.values(fields, "T").slice(-13 * 15)),
    );
    const largest = Math.max(...difference(lowestT[3], lowestT[1]).map(Math.abs));
    expect(model.fieldLayout.values(scalesOf(made), "T").at(-1)).toBeCloseTo(largest, 10);
  });

  test("NCEP_WEIGHT takes them from the table, and needs only one time", async () => {
    const made = await experimentOf({ set: ["IDRY=1", "OBSTIME=0", "NCEP_WEIGHT=1"] });
    const { model, weatherCase } = made.run;
    const table = typicalErrors(weatherCase.domain, model.fieldLayout);
    expect(model.fieldLayout.values(scalesOf(made), "U")[0]).toBeCloseTo(table[0], 10);
    // With the start alone observed, J is half the square of the scaled errors. Only w at the ground is not as given.
    const errors = guessErrors(weatherCase, model.fieldLayout).map((error, i) => error / table[i]);
    expect(made.evaluate(made.guess).cost / (dot(errors, errors) / 2)).toBeCloseTo(1, 2);
  });

  test.each([6, 23])("on %i layers the table and the top of moisture's weights go by pressure", (nz) => {
    const { domain, initial } = idealisedStorm({ ny: 14, nx: 16, nz });
    const layout = new Layout(["Q", "T"].map((name) => ({ name, shape: initial.q.shape, levels: "layer" })));
    const scales = typicalErrors(domain, layout);
    const weights = weightsOf(domain, layout, scales, { variables: ["Q", "T"], moistureTop: 3e4 });
    const pressure = createGrid(domain, false).reference.pressure.data;
    expect(layout.values(weights, "Q").every((weight, i) => weight > 0 === pressure[i] >= 3e4)).toBe(true);
    expect(weights[0]).toBe(0);
    expect(layout.values(weights, "T").every((weight) => weight >= 1.5 ** -2 && weight <= 0.9 ** -2)).toBe(true);
    const middle = pressure.findIndex((value) => value > 5e4);
    expect(scales[middle]).toBeGreaterThan(3e-4);
    expect(scales[middle]).toBeLessThan(8e-4);
  });
});

test.each([
  [{ OBSTIME: [] }, "no time"],
  [{ OBSTIME: [60] }, "NCEP_WEIGHT"],
  [{ SCLTIM1: 60 }, "later than SCLTIM1"],
  [{ SCLTIM2: 61 }, "SCLTIM2 = 61"],
  [{ SCLTIM2: 6e4 }, "boundaries"],
  [{ SCLTIM2: 60, NCEP_WEIGHT: 1 }, "both"],
  [{ ADJUST_BDY: true, IBOUDY: 0 }, "fixed"],
])("the settings %j are refused", async (changes, cause) => {
  const { model, settings } = await standardRun;
  expect(() => planOf({ model, settings: { ...settings, ...changes } })).toThrow(cause);
});
const standardRun = open({ case: SMALL });

test.each([{}, { ny: 21, nx: 45, nz: 6, spacing: 15e3 }])("the guess's errors are large and smooth on %j", (grid) => {
  const storm = idealisedStorm(grid);
  const layout = new Layout(["U", "V", "T"].map((name) => ({ name, shape: storm.initial[name.toLowerCase()].shape })));
  const errors = guessErrors(storm, layout);
  for (const [name, least] of Object.entries({ U: 2, V: 2, T: 1 })) {
    const values = layout.values(errors, name);
    expect(rms(values)).toBeGreaterThan(least);
    expect(rms(values)).toBeLessThan(2 * least);
    // Between neighbours, white noise changes by 1.4 times its rms.
    expect(rms(difference(values.subarray(1), values.subarray(0, -1)))).toBeLessThan(0.6 * rms(values));
  }
});

describe("the cost", () => {
  test("has no part from a variable that is not observed", async () => {
    const costWithout = async (...names) =>
      (await evaluateGuess({ set: ["OBSTIME=0,12", ...names.map((name) => `NOT_${name}=T`)] })).cost;
    const [all, mass, wind] = [
      await costWithout(),
      await costWithout("UU", "VV", "WW"),
      await costWithout("TT", "PP", "QQ"),
    ];
    expect(Math.min(mass, wind)).toBeGreaterThan(0);
    expect((mass + wind) / all).toBeCloseTo(1, 12);
  });

  test("covers the observations whatever TIMAX", async () => {
    expect((await evaluateGuess({ set: [...BRIEF, "TIMAX=6"] })).cost).toBe((await evaluateGuess({ set: BRIEF })).cost);
  });

  test("has the right gradient with respect to the boundary tendencies", async () => {
    const { run, evaluate, guess } = await experimentOf({ set: [...BRIEF, "ADJUST_BDY=T"] });
    const direction = evaluate(guess).gradient.fill(0, 0, run.model.fieldLayout.size);
    const step = 1e-3 / norm(direction);
    const [ahead, behind] = [step, -step].map((size) => evaluate(plusScaled(guess, size, direction)).cost);
    expect((ahead - behind) / (2 * step * dot(direction, direction))).toBeCloseTo(1, 5);
  });
});

test("a trial step that blows the model up is abandoned early, and shortened", async () => {
  const run = await open({ case: SMALL, set: ["IDRY=1"] });
  const { model } = run;
  const layout = model.fieldLayout;
  // One variable, which multiplies the wind. The first trial adds 1 to it, and so breaks the CFL limit.
  const wind = model.controlLayout.create();
  for (const name of ["U", "V"]) layout.values(wind, name).set(layout.values(model.control, name));
  const factor = 280 / Math.max(...layout.values(wind, "U")) - 1;
  const transform = {
    size: 1,
    priors: [],
    toControl: ([x]) => plusScaled(model.control, factor * x, wind),
    adjoint: (_, gradient) => Float64Array.of(factor * dot(wind, gradient)),
  };
  const observed = new Map();
  runForward(
    model,
    transform.toControl([0.02]),
    30,
    (time, fields) => time === 30 && observed.set(time, fields.slice(0, layout.size)),
  );
  const term = new DirectObservations(
    observed,
    wind.map((value) => Number(value !== 0)),
  );
  const { evaluate } = new CostFunction(run, new Trajectory(model, 30), [summedOverTimes(term)], transform);

  const start = startLbfgs(evaluate, Float64Array.of(0));
  const step = vi.spyOn(model, "step");
  const trials = [];
  const next = stepLbfgs((x) => {
    step.mockClear();
    const evaluation = evaluate(x);
    trials.push({ ...evaluation, steps: step.mock.calls.length });
    return evaluation;
  }, start);
  expect(trials[0].fault.message).toContain(`unstable at step ${trials[0].steps} `);
  expect(trials[0].steps).toBeLessThan(30);
  expect(next.evaluation.cost).toBeLessThan(start.evaluation.cost / 2);
  expect(evaluate(start.x)).toEqual(start.evaluation);
});

test("the preconditioner is symmetric and positive", async () => {
  const { experiment, guess } = await experimentOf({ set: [...BRIEF, "ADJUST_BDY=T"] });
  const { precondition } = experiment;
  const random = seededRandom(1);
  const [a, b] = [0, 1].map(() => guess.map(() => gaussian(random)));
  expect(dot(a, precondition(b)) / dot(b, precondition(a))).toBeCloseTo(1, 10);
  // What the preconditioner damps most is where it would first turn negative.
  let damped = a;
  for (let i = 0; i < 30; i++) damped = plusScaled(damped, -1 / 3, precondition(damped));
  expect(dot(damped, precondition(damped))).toBeGreaterThan(0);
});

async function expectBackendsToAgree(options) {
  const native = await evaluateGuess({ ...options, backend: "native" });
  const js = await evaluateGuess({ ...options, backend: "js" });
  expect(norm(difference(native.gradient, js.gradient)) / norm(js.gradient)).toBeLessThan(1e-11);
}

test("both back ends give one gradient on the idealised storm", () => expectBackendsToAgree({ set: ["OBSTIME=0,30"] }));

describeWithShared("the twin experiment on Joachim", () => {
  test("has one gradient on both back ends", () => expectBackendsToAgree({ ...JOACHIM_DRY, set: ["OBSTIME=0,12"] }));
});
