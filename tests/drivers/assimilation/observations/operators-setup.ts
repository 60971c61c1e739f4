/** A run with an atmosphere whose every quantity is known in closed form, and observations in it. */
import { Vector } from "../../../../drivers/algebra/vector.js";
import { planeAxes } from "../../../../drivers/cases/domain.js";
import { projectedMap } from "../../../../drivers/cases/projection.js";
import { referenceHeight } from "../../../../drivers/cases/reference-state.js";
import { Observer } from "../../../../drivers/assimilation/observations/observer.js";
import { loadOperators } from "../../../../drivers/assimilation/observations/operators.js";
import { open } from "../../../support/runs.js";

export const run = await open({ set: ["IMOIST=2", "IEXICE=1"] });
export const operators = await loadOperators(run);
export const { model } = run;
export const { domain, start } = run.weatherCase;
const map = projectedMap(domain.projection);
const crosses = planeAxes(domain, "cross");

export const [G, R, LAPSE, VAPOUR, RAIN] = [9.81, 287.04, 0.0065, 0.004, 1e-3];
export const temperatureAt = (z) => 290 - LAPSE * z;
export const pressureAt = (z) => 101_000 * (temperatureAt(z) / 290) ** (G / (R * LAPSE * (1 + 0.608 * VAPOUR)));

/** A place given in grid lengths from the first cross. */
export const placeAt = (y, x) => map.toSphere(crosses.x[0] + x * domain.spacing, crosses.y[0] + y * domain.spacing);
export const dateAt = (steps) => new Date(start.getTime() + 1000 * steps * model.timeStep);

const referencePressure = (k, y, x) =>
  domain.reference.topPressure + ((domain.sigma[k] + domain.sigma[k + 1]) / 2) * domain.pStar.get(y, x);
export const layerHeight = (k, y, x) => referenceHeight(domain.reference, referencePressure(k, y, x));

/** Sets a field from a function of (k, y, x), or of (y, x). */
export function fill(fields, name, valueAt) {
  const { shape } = model.outputLayout.part(name);
  const [ny, nx] = shape.slice(-2);
  const values = fields.values(name);
  for (let n = 0; n < values.length; n++) {
    values[n] = valueAt(...[Math.floor(n / (ny * nx)), Math.floor(n / nx) % ny, n % nx].slice(-shape.length));
  }
  return fields;
}

export function standardFields() {
  const fields = new Vector(model.outputLayout);
  fill(fields, "T", (k, y, x) => temperatureAt(layerHeight(k, y, x)));
  fill(fields, "PP", (k, y, x) => pressureAt(layerHeight(k, y, x)) - referencePressure(k, y, x));
  fill(fields, "GROUND_T", (y, x) => temperatureAt(domain.terrain.get(y, x)));
  fill(fields, "Q", () => VAPOUR);
  return fill(fields, "RNW", () => RAIN);
}

export const observation = (kind, more = {}) => ({
  kind,
  platform: "test",
  station: "",
  date: start,
  ...placeAt(12, 20),
  value: 0,
  ...more,
});

/** The value of one observation at the start. */
export function simulate(fields, kind, more = {}, using = operators) {
  const observer = new Observer(run, [observation(kind, more)], using);
  if (observer.unplaced.size > 0) throw new Error(observer.unplaced.get(0));
  const values = new Vector(observer.range);
  observer.simulate(0, fields, values);
  return values.data[0];
}
