import { describe, expect, test } from "vitest";
import { gaussian, seededRandom } from "../../ad-transform/verify/random.js";
import { guessErrors } from "../../drivers/assimilation/guess-errors.js";
import { largestChanges } from "../../drivers/assimilation/scaling.js";
import { observingPlan, TwinExperiment } from "../../drivers/assimilation/twin-experiment.js";
import { idealisedStorm } from "../../drivers/cases/idealised-storm.js";
import { difference, dot, norm, plusScaled } from "../../drivers/minimisers/vectors.js";
import { Layout } from "../../drivers/model/layout.js";
import { rms } from "../../drivers/runs/fields.js";
import { JOACHIM_DRY, open } from "../support/runs.js";
import { describeWithShared } from "../support/shared-data.js";

async function evaluateGuess(options) {
  const run = await open(options);
  const { evaluate, transform } = new TwinExperiment(run, observingPlan(run)).costFunction;
  return evaluate(new Float64Array(transform.size));
}

test("each level is scaled by its largest change, and a constant one by a typical change", () => {
  const layout = new Layout([{ name: "PP", shape: [2, 1, 2] }]);
  const scales = largestChanges(layout, Float64Array.of(1, 1, 5, 5), Float64Array.of(2, -2, 5, 5 + 1e-12));
  expect([...scales]).toEqual([3, 3, 100, 100]);
});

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
      (await evaluateGuess({ set: ["OBSTIME=0,30", ...names.map((name) => `NOT_${name}=T`)] })).cost;
    const [all, mass, wind] = [
      await costWithout(),
      await costWithout("UU", "VV", "WW"),
      await costWithout("TT", "PP", "QQ"),
    ];
    expect(Math.min(mass, wind)).toBeGreaterThan(0);
    expect((mass + wind) / all).toBeCloseTo(1, 12);
  });

  test("covers the observations whatever TIMAX", async () => {
    expect((await evaluateGuess({ set: ["TIMAX=60"] })).cost).toBe((await evaluateGuess()).cost);
  });

  test("is not finite, and throws nothing, where the model blows up", async () => {
    const run = await open();
    const { evaluate, transform } = new TwinExperiment(run, observingPlan(run)).costFunction;
    const guess = new Float64Array(transform.size);
    const before = evaluate(guess);
    expect(Number.isFinite(evaluate(guess.map((_, i) => 1e4 * Math.sin(i))).cost)).toBe(false);
    expect(evaluate(guess)).toEqual(before);
  });
});

test("the preconditioner is symmetric and positive", async () => {
  const run = await open();
  const { precondition } = new TwinExperiment(run, observingPlan(run));
  const random = seededRandom(1);
  const [a, b] = [0, 1].map(() => run.model.fieldLayout.create().map(() => gaussian(random)));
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

test("both back ends give one gradient on the idealised storm", () => expectBackendsToAgree({}));

describeWithShared("the twin experiment on Joachim", () => {
  test("has one gradient on both back ends", () => expectBackendsToAgree(JOACHIM_DRY));
});
