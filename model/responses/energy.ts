/** The dry total-energy norm. */
import type { Const, Field2, Field3, Int } from "mm5-adjoint/kernel";
import { CP_DRY, R_DRY, STANDARD_PRESSURE } from "../constants.js";
import type { Fields } from "../state.js";
import type { Region } from "./records.js";

/** Tr, K. With pr, the standard pressure, it turns changes of temperature and pressure into energy. */
const NORM_TEMPERATURE = 270;
const THERMAL_WEIGHT = CP_DRY / NORM_TEMPERATURE;
const ELASTIC_WEIGHT = (R_DRY * NORM_TEMPERATURE) / (STANDARD_PRESSURE * STANDARD_PRESSURE);

function squaredError(field: Field3, truth: Const<Field3>, k: Int, y: Int, x: Int): number {
  const error = field.get(k, y, x) - truth.get(k, y, x);
  return error * error;
}

/** Squares are averaged, not winds, so that a chequerboard has energy too. */
function squaredErrorAtCross(wind: Field3, truth: Const<Field3>, k: Int, y: Int, x: Int): number {
  const south = squaredError(wind, truth, k, y, x) + squaredError(wind, truth, k, y, x + 1);
  const north = squaredError(wind, truth, k, y + 1, x) + squaredError(wind, truth, k, y + 1, x + 1);
  return 0.25 * (south + north);
}

/** The mean over crosses of ½ [δu² + δv² + δw² + (cp / Tr) δT² + R Tr (δp / pr)²], where δ is fields − truth, J/kg. */
export function errorEnergy(fields: Fields, truth: Const<Fields>, region: Const<Region>): number {
  const { box, levels, weight, levelWeight } = region;
  let mean = 0;
  for (let k = levels.first; k < levels.end; k++) {
    for (let y = box.south; y < box.north; y++) {
      for (let x = box.west; x < box.east; x++) {
        const kinetic =
          squaredErrorAtCross(fields.u, truth.u, k, y, x) +
          squaredErrorAtCross(fields.v, truth.v, k, y, x) +
          0.5 * (squaredError(fields.w, truth.w, k, y, x) + squaredError(fields.w, truth.w, k + 1, y, x));
        const thermal = THERMAL_WEIGHT * squaredError(fields.t, truth.t, k, y, x);
        const elastic = ELASTIC_WEIGHT * squaredError(fields.pp, truth.pp, k, y, x);
        mean += 0.5 * levelWeight.get(k) * weight.get(y, x) * (kinetic + thermal + elastic);
      }
    }
  }
  return mean;
}

/**
 * The inverse square root of that norm over `whole`: sets `change` so that its energy is ½ Σ scaled².
 * Only the crosses and layers of `source` are set, and the dots that they enclose. w and p′ are left alone: changing
 * them launches sound waves, which the split time step turns into heating, with a gain of energy that is not physical.
 */
export function changeOfEnergy(scaled: Fields, whole: Const<Region>, source: Const<Region>, change: Fields): void {
  const { weight, levelWeight } = whole;
  const { box, levels } = source;
  for (let k = levels.first; k < levels.end; k++) {
    for (let y = box.south; y < box.north; y++) {
      for (let x = box.west; x < box.east; x++) {
        if (source.weight.get(y, x) > 0) {
          const mass = levelWeight.get(k) * weight.get(y, x);
          change.t.set(k, y, x, scaled.t.get(k, y, x) / Math.sqrt(THERMAL_WEIGHT * mass));
        }
      }
    }
  }
  for (let k = levels.first; k < levels.end; k++) {
    for (let y = box.south + 1; y < box.north; y++) {
      for (let x = box.west + 1; x < box.east; x++) {
        if (leastAtDot(source.weight, y, x) > 0) {
          const mass = levelWeight.get(k) * meanAtDot(weight, y, x);
          change.u.set(k, y, x, scaled.u.get(k, y, x) / Math.sqrt(mass));
          change.v.set(k, y, x, scaled.v.get(k, y, x) / Math.sqrt(mass));
        }
      }
    }
  }
}

function meanAtDot(cross: Const<Field2>, y: Int, x: Int): number {
  return 0.25 * (cross.get(y - 1, x - 1) + cross.get(y - 1, x) + cross.get(y, x - 1) + cross.get(y, x));
}

function leastAtDot(cross: Const<Field2>, y: Int, x: Int): number {
  return Math.min(cross.get(y - 1, x - 1), cross.get(y - 1, x), cross.get(y, x - 1), cross.get(y, x));
}
