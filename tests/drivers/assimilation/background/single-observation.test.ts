/** One observation, d from the background, gives the increment B Hᵀ d / (H B Hᵀ + R). */
import { expect, test } from "vitest";
import { analyse } from "../../../../drivers/assimilation/pose.js";
import { loadCovariance } from "../../../../drivers/assimilation/background/covariance.js";
import { dot, norm } from "../../../../drivers/algebra/arrays.js";
import { Vector } from "../../../../drivers/algebra/vector.js";
import { Observer } from "../../../../drivers/assimilation/observations/observer.js";
import { loadOperators } from "../../../../drivers/assimilation/observations/operators.js";
import { forecastTo } from "../../../../drivers/simulation/sampler.js";
import { open } from "../../../support/runs.js";
import { geostrophy } from "./support.js";

const run = await open({ set: ["IDRY=1", "ICUPA=1", "ITREND=4"] });
const { model, weatherCase } = run;
const { domain } = weatherCase;
const layout = model.fieldLayout;
const covariance = loadCovariance(run);
const operators = await loadOperators(run);
const [K, Y, X] = [4, 12, 17];
const [DEPARTURE, ERROR] = [1, 0.8];

/** Of the given kind at the cross (K, Y, X). */
function assimilate(method, kind, hours) {
  const steps = (3600 * hours) / model.timeStep;
  const sigma = (domain.sigma[K] + domain.sigma[K + 1]) / 2;
  const observation = {
    kind,
    platform: "aircraft",
    station: "",
    date: new Date(+weatherCase.start + 3.6e6 * hours),
    latitude: domain.latitudeCross.get(Y, X),
    longitude: domain.longitudeCross.get(Y, X),
    pressure: domain.reference.topPressure + sigma * domain.pStar.get(Y, X) + weatherCase.initial.pp.get(K, Y, X),
    value: 0,
    error: ERROR,
  };
  const observer = new Observer(run, [observation], operators, { steps });
  const [background] = observer.simulateRun(model.control);
  const observations = [{ ...observation, value: background + DEPARTURE }];
  const analysis = analyse(run, { method, reports: { observations, operators } });
  const increment = analysis.control.minus(model.control).to(layout);
  return { ...analysis, observer, steps, increment, drawn: observer.simulateRun(analysis.control)[0] - background };
}

const stateAfter = (control, steps) => forecastTo(model, steps).apply(control);

/** The centre (y, x) of the part of level K that is above half of its peak. */
function centre(field) {
  const plane = field.pick(K);
  const points = Array.from({ length: plane.size }, (_, at) => [Math.floor(at / plane.shape[1]), at % plane.shape[1]]);
  const values = points.map((point) => plane.get(...point));
  const weights = values.map((value) => Math.max(value - Math.max(...values) / 2, 0));
  const total = weights.reduce((sum, weight) => sum + weight);
  return [0, 1].map(
    (axis) =>
      dot(
        weights,
        points.map((point) => point[axis]),
      ) / total,
  );
}

const threeDVar = { temperature: assimilate("3dvar", "temperature", 0), u: assimilate("3dvar", "u", 0) };

test.each(["temperature", "u"])("3D-Var gives the analytic increment for one observation of %s", (kind) => {
  const { observer, increment, drawn, iterations } = threeDVar[kind];
  const { squareRoot } = covariance;
  const h = new Vector(model.outputLayout);
  observer.adjoint(0, stateAfter(model.control, 0), Vector.from([1]), h);
  const root = squareRoot.transpose(h.to(model.controlLayout));
  const variance = root.dot(root);
  const analytic = squareRoot
    .apply(root)
    .to(layout)
    .times(DEPARTURE / (variance + ERROR ** 2));
  expect(drawn).toBeCloseTo((DEPARTURE * variance) / (variance + ERROR ** 2), 3);
  expect(iterations.at(-1).cost).toBeCloseTo(DEPARTURE ** 2 / (2 * (variance + ERROR ** 2)), 3);
  expect(increment.minus(analytic).norm() / analytic.norm()).toBeLessThan(0.01);
});

test("in 3D-Var a warm observation makes a high above a low, with geostrophic winds", () => {
  const fields = threeDVar.temperature.increment.fields();
  const [y, x] = centre(fields.T);
  expect(Math.hypot(y - Y, x - X)).toBeLessThan(0.3);
  expect(fields.PP.get(K - 2, Y, X)).toBeGreaterThan(0);
  expect(fields.PP.get(K + 3, Y, X)).toBeLessThan(0);
  // Westerlies north of the high, and easterlies north of the low.
  expect(fields.U.get(K - 2, Y + 3, X)).toBeGreaterThan(0.1);
  expect(fields.U.get(K + 3, Y + 3, X)).toBeLessThan(-0.1);
  for (const k of [K - 2, K + 3]) expect(geostrophy(run, fields, k).correlation).toBeGreaterThan(0.95);
});

test("in 4D-Var the increment starts upstream, and the flow carries it to the observation", () => {
  const hours = 4;
  const { control, increment, steps, drawn, x } = assimilate("4dvar", "temperature", hours);
  // At the minimum x = (d - drawn) / R times B^½ᵀ Mᵀ Hᵀ, so that this holds whatever H M B Mᵀ Hᵀ is.
  expect(Math.abs(x.dot(x) / ((drawn * (DEPARTURE - drawn)) / ERROR ** 2) - 1)).toBeLessThan(0.007);

  const later = stateAfter(control, steps).minus(stateAfter(model.control, steps));
  const [start, end] = [increment, later].map((vector) => centre(vector.field("T")));
  const midway = stateAfter(model.control, steps / 2).fields(layout);
  const between = start.map((from, axis) => Math.round((from + end[axis]) / 2));
  const carried = [midway.V, midway.U].map((wind) => (wind.get(K, ...between) * 3600 * hours) / domain.spacing);
  expect(Math.hypot(start[0] - Y, start[1] - X)).toBeGreaterThan(3);
  expect(Math.hypot(end[0] - Y, end[1] - X)).toBeLessThan(1);
  expect(norm(carried.map((cells, axis) => end[axis] - start[axis] - cells))).toBeLessThan(0.3 * norm(carried));
});
