/** Rain, snow and cloud ice fall through the column. */
import type { Const, Int } from "mm5-adjoint/kernel";
import { atLeast } from "../../bounds.js";
import { GRAVITY } from "../../constants.js";
import type { Grid } from "../../grid.js";
import type { Options } from "../../state.js";
import type { Sounding } from "../column.js";
import type { MicrophysicsParameters } from "./parameters.js";
import { fallSpeed, iceFallSpeed, spectrumOf } from "./particles.js";
import { airDensity, isFrozen } from "./phase.js";

/** Far more than any sound run needs, so that one that blows up still ends. */
const MOST_SUB_STEPS = 1000;

/** Moves the condensate of `after`, and adds to `fallen` what passes each interface, kg m-2. */
export function fallOut(
  grid: Const<Grid>,
  options: Const<Options>,
  parameters: MicrophysicsParameters,
  span: Const<number>,
  before: Sounding,
  after: Sounding,
  fallen: Float64Array,
): void {
  const { nz, y, x, clw, rnw } = after;
  const rainCourant = new Float64Array(nz);
  const iceCourant = new Float64Array(nz);
  // p* Δσ / g, and the inverse of the true mass, which is ρ / ρ0 times that.
  const nominalMass = new Float64Array(nz);
  const massInverse = new Float64Array(nz);
  let fastest = 0;
  for (let k = 0; k < nz; k++) {
    const frozen = isFrozen(options, after.t[k]);
    const density = airDensity(before.t[k], before.pressure[k]);
    nominalMass[k] = (after.pStar * grid.levels.thickness.get(k)) / GRAVITY;
    massInverse[k] = grid.reference.density.get(k, y, x) / (density * nominalMass[k]);
    const courantPerSpeed = (density * span) / nominalMass[k];
    if (rnw[k] > 0) rainCourant[k] = courantPerSpeed * fallSpeed(spectrumOf(parameters, frozen, density, rnw[k]));
    if (frozen && clw[k] > 0) iceCourant[k] = courantPerSpeed * iceFallSpeed(parameters, density, clw[k]);
    fastest = Math.max(rainCourant[k], iceCourant[k], fastest);
  }
  if (fastest === 0) return;
  const subSteps = Math.min(1 + Math.floor(fastest), MOST_SUB_STEPS);
  descend(subSteps, nominalMass, massInverse, rainCourant, rnw, fallen);
  if (options.ice) descend(subSteps, nominalMass, massInverse, iceCourant, clw, fallen);
}

/** Upstream differences. After each sub-step a layer falls at least as fast as the one above, whose water it now holds. */
function descend(
  subSteps: Int,
  nominalMass: Float64Array,
  massInverse: Float64Array,
  courant: Float64Array,
  water: Float64Array,
  fallen: Float64Array,
): void {
  for (let n = 0; n < subSteps; n++) {
    let entering = 0;
    let courantAbove = 0;
    for (let k = 0; k < water.length; k++) {
      const leaving = (courant[k] * nominalMass[k] * atLeast(water[k], 0)) / subSteps;
      water[k] += (entering - leaving) * massInverse[k];
      fallen[k + 1] += leaving;
      entering = leaving;
      courant[k] = atLeast(courant[k], courantAbove);
      courantAbove = courant[k];
    }
  }
}
