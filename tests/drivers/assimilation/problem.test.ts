import { describe, expect, test, vi } from "vitest";
import { Layout } from "../../../drivers/algebra/layout.js";
import { Lbfgs } from "../../../drivers/algebra/lbfgs.js";
import { linearOperator } from "../../../drivers/algebra/operator.js";
import { Vector } from "../../../drivers/algebra/vector.js";
import { Problem } from "../../../drivers/assimilation/problem.js";
import { misfit } from "../../../drivers/simulation/cost-term.js";
import { forecastTo } from "../../../drivers/simulation/sampler.js";
import { JOACHIM_DRY, open } from "../../support/runs.js";
import { describeWithShared } from "../../support/shared-data.js";
import { BRIEF, smallRun, twinProblem } from "./twin.js";

const evaluateGuess = (run) => twinProblem(run).start().evaluation;
const costWith = async (set) => evaluateGuess(await smallRun(set)).cost;

describe("the cost", () => {
  test("has no part from a variable that is not observed", async () => {
    const costWithout = (...names) => costWith(["OBSTIME=0,12", ...names.map((name) => `NOT_${name}=T`)]);
    const [all, mass, wind] = [
      await costWithout(),
      await costWithout("UU", "VV", "WW"),
      await costWithout("TT", "PP", "QQ"),
    ];
    expect(Math.min(mass, wind)).toBeGreaterThan(0);
    expect((mass + wind) / all).toBeCloseTo(1, 12);
  });

  test("covers the observations whatever TIMAX", async () => {
    expect(await costWith([...BRIEF, "TIMAX=6"])).toBe(await costWith(BRIEF));
  });

  test("has the right gradient with respect to the boundary tendencies", async () => {
    const problem = twinProblem(await smallRun([...BRIEF, "ADJUST_BDY=T"]));
    const { x, evaluation } = problem.start();
    const [state, boundaries] = problem.space.split(evaluation.gradient);
    const direction = problem.space.join([new Vector(state.layout), boundaries]);
    const step = 1e-3 / direction.norm();
    const [ahead, behind] = [step, -step].map((size) => problem.evaluate(x.plus(direction, size)).cost);
    expect((ahead - behind) / (2 * step * direction.dot(direction))).toBeCloseTo(1, 7);
  });
});

test("fixed boundaries cannot be adjusted", async () => {
  const run = await smallRun([...BRIEF, "ADJUST_BDY=T", "IBOUDY=0"]);
  expect(() => twinProblem(run)).toThrow("fixed");
});

test("a trial step that blows the model up is abandoned early, and shortened", async () => {
  const { model } = await smallRun(["IDRY=1"]);
  const { control, controlLayout, fieldLayout } = model;
  // One variable, which multiplies the wind. The first trial adds 1 to it, and so breaks the CFL limit.
  const wind = new Vector(controlLayout);
  for (const name of ["U", "V"]) wind.values(name).set(control.values(name));
  const gust = wind.times(280 / Math.max(...wind.values("U")) - 1);
  const operator = linearOperator(Layout.ofSize(1), controlLayout, {
    apply: (x) => gust.times(x.data[0]),
    transpose: (gradient) => Vector.from([gust.dot(gradient)]),
  });
  const forecast = forecastTo(model, 30, fieldLayout);
  const weights = wind.to(fieldLayout).map((value) => Number(value !== 0));
  const term = misfit("wind", forecast, forecast.apply(control.plus(gust, 0.02)), weights);
  const problem = new Problem(control, [{ operator }], [term]);

  const start = problem.start();
  const step = vi.spyOn(model, "step");
  const trials = [];
  const next = new Lbfgs((x) => {
    step.mockClear();
    const evaluation = problem.evaluate(x);
    trials.push({ ...evaluation, steps: step.mock.calls.length });
    return evaluation;
  }).advance(start);
  expect(trials[0].fault.message).toContain(`unstable at step ${trials[0].steps} `);
  expect(trials[0].steps).toBeLessThan(30);
  expect(next.evaluation.cost).toBeLessThan(start.evaluation.cost / 2);
  expect(problem.evaluate(start.x)).toEqual(start.evaluation);
});

test("the preconditioner is symmetric and positive", async () => {
  const { preconditioner, space } = twinProblem(await smallRun([...BRIEF, "ADJUST_BDY=T"]));
  const [a, b] = [1, 2].map((seed) => Vector.noise(space, seed));
  expect(a.dot(preconditioner.apply(b)) / b.dot(preconditioner.apply(a))).toBeCloseTo(1, 10);
  // What the preconditioner damps most is where it would first turn negative.
  let damped = a;
  for (let i = 0; i < 30; i++) damped = damped.plus(preconditioner.apply(damped), -1 / 3);
  expect(damped.dot(preconditioner.apply(damped))).toBeGreaterThan(0);
});

async function expectBackendsToAgree(runOn) {
  const [native, js] = [await runOn("native"), await runOn("js")].map((run) => evaluateGuess(run).gradient);
  expect(native.minus(js).norm() / js.norm()).toBeLessThan(1e-11);
}

test("both back ends give one gradient on the idealised storm", () =>
  expectBackendsToAgree((backend) => smallRun(["OBSTIME=0,30"], backend)));

describeWithShared("the twin experiment on Joachim", () => {
  test("has one gradient on both back ends", () =>
    expectBackendsToAgree((backend) => open({ ...JOACHIM_DRY, set: ["OBSTIME=0,12"], backend })));
});
