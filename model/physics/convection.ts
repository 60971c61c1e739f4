/** Hands a column to the chosen cumulus scheme, in the form that the scheme works in. */
import type { Const } from "mm5-adjoint/kernel";
import { VAPOUR_FLOOR } from "../constants.js";
import type { Grid } from "../grid.js";
import type { Parameters } from "../parameters.js";
import { Cumulus, leapSpan, type Clock, type Options } from "../state.js";
import type { Column, ColumnTendency } from "./column.js";
import { grell } from "./cumulus/grell.js";
import { kuo } from "./cumulus/kuo.js";

/** Returns the rate of rain, kg m-2 s-1. */
export function convect(
  grid: Const<Grid>,
  options: Const<Options>,
  clock: Const<Clock>,
  parameters: Parameters,
  column: Column,
  tendency: ColumnTendency,
): number {
  if (options.cumulus === Cumulus.Kuo) return convectAfterKuo(grid, options, parameters, column, tendency);
  return convectAfterGrell(grid, clock, column, tendency);
}

/** Kuo's scheme works on tendencies multiplied by p*. */
function convectAfterKuo(
  grid: Const<Grid>,
  options: Const<Options>,
  parameters: Parameters,
  column: Column,
  tendency: ColumnTendency,
): number {
  const { nz, pStar } = column;
  const levels = { sigma: new Float64Array(nz), sigmaFull: new Float64Array(nz + 1), pTop: grid.topPressure };
  const coupled = { t: new Float64Array(nz), q: new Float64Array(nz) };
  for (let k = 0; k < nz + 1; k++) levels.sigmaFull[k] = grid.levels.interfaceSigma.get(k);
  for (let k = 0; k < nz; k++) {
    levels.sigma[k] = grid.levels.sigma.get(k);
    coupled.q[k] = pStar * tendency.q[k];
  }
  const { convects, rain } = kuo(column, levels, options.kuoSoundingTests, parameters, coupled);
  if (convects) {
    for (let k = 0; k < nz; k++) {
      tendency.t[k] += coupled.t[k] / pStar;
      tendency.q[k] = coupled.q[k] / pStar;
    }
  } else addVerticalVapourFlux(grid, column, tendency);
  return rain;
}

/** The flux that the dynamics leaves out for Kuo's scheme, from level n - 1. It interpolates ln q. */
function addVerticalVapourFlux(grid: Const<Grid>, column: Column, tendency: ColumnTendency): void {
  const { upperWeight, thicknessInverse } = grid.levels;
  for (let k = 1; k < column.nz; k++) {
    const above = Math.max(column.q[k - 1], VAPOUR_FLOOR);
    const below = Math.max(column.q[k], VAPOUR_FLOOR);
    const flux = column.sigmaDot[k] * below * (above / below) ** upperWeight.get(k);
    tendency.q[k - 1] -= thicknessInverse.get(k - 1) * flux;
    tendency.q[k] += thicknessInverse.get(k) * flux;
  }
}

/** Grell's scheme counts layers from the ground up. */
function convectAfterGrell(grid: Const<Grid>, clock: Const<Clock>, column: Column, tendency: ColumnTendency): number {
  const { nz } = column;
  const sigma = new Float64Array(nz);
  for (let k = 0; k < nz; k++) sigma[k] = grid.levels.sigma.get(nz - 1 - k);
  const air = {
    t: reversed(column.t),
    q: reversed(column.q),
    u: reversed(column.u),
    v: reversed(column.v),
    pressure: reversed(column.pressure),
    surfacePressure: column.surfacePressure,
  };
  const rates = { t: reversed(tendency.t), q: reversed(tendency.q) };
  const rain = grell(air, sigma, leapSpan(clock), rates);
  for (let k = 0; k < nz; k++) {
    tendency.t[k] = rates.t[nz - 1 - k];
    tendency.q[k] = rates.q[nz - 1 - k];
  }
  return rain;
}

function reversed(values: Float64Array): Float64Array {
  const result = new Float64Array(values.length);
  for (let k = 0; k < values.length; k++) result[k] = values[values.length - 1 - k];
  return result;
}
