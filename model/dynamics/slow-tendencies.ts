import { zeros, type Const } from "mm5-adjoint/kernel";
import type { Grid } from "../grid.js";
import { copyField } from "../operators.js";
import { Cumulus, type Fields, type Options } from "../state.js";
import type { Air } from "./air.js";
import type { Flow } from "./flow.js";
import { addAdiabaticWarming, addHorizontalForces, addVerticalForces, addWaterLoading } from "./forces.js";
import { advectHorizontally, advectWHorizontally, advectWinds } from "./horizontal-advection.js";
import {
  advectMoistureVertically,
  advectTemperatureVertically,
  advectVertically,
  advectWVertically,
  averageSigmaDotToDots,
} from "./vertical-advection.js";

/** Starts the tendencies with all the dynamics that carries no sound waves, from time level n. */
export function findSlowTendencies(
  grid: Const<Grid>,
  options: Const<Options>,
  condensateTrace: number,
  now: Fields,
  air: Air,
  flow: Flow,
  tendency: Fields,
): void {
  const { nz, dot, cross } = grid;

  const sigmaDotAtDots = zeros(nz + 1, dot.ny, dot.nx);
  averageSigmaDotToDots(grid, flow.sigmaDot, sigmaDotAtDots);
  advectWinds(grid, flow, tendency.u, tendency.v);
  advectVertically(grid, dot, sigmaDotAtDots, now.u, tendency.u);
  advectVertically(grid, dot, sigmaDotAtDots, now.v, tendency.v);
  addHorizontalForces(grid, now, tendency);

  const pressureAdvection = zeros(nz, cross.ny, cross.nx);
  advectHorizontally(grid, flow, now.pp, pressureAdvection);
  advectVertically(grid, cross, flow.sigmaDot, now.pp, pressureAdvection);
  copyField(cross.inner, nz, pressureAdvection, tendency.pp);

  advectHorizontally(grid, flow, now.t, tendency.t);
  advectTemperatureVertically(grid, flow.sigmaDot, now.t, tendency.t);
  addAdiabaticWarming(grid, now, air, pressureAdvection, tendency.t);

  if (options.moist) {
    advectHorizontally(grid, flow, now.q, tendency.q);
    // Kuo's scheme takes the supply of vapour without its vertical flux, and adds that where there is no convection.
    if (options.cumulus !== Cumulus.Kuo) advectMoistureVertically(grid, 0, flow.sigmaDot, now.q, tendency.q);
  }
  if (options.explicitMoisture) {
    advectHorizontally(grid, flow, now.clw, tendency.clw);
    advectHorizontally(grid, flow, now.rnw, tendency.rnw);
    advectMoistureVertically(grid, condensateTrace, flow.sigmaDot, now.clw, tendency.clw);
    advectMoistureVertically(grid, condensateTrace, flow.sigmaDot, now.rnw, tendency.rnw);
    addWaterLoading(grid, now, tendency.w);
  }

  advectWHorizontally(grid, flow, now.w, tendency.w);
  advectWVertically(grid, flow.sigmaDot, now.w, tendency.w);
  addVerticalForces(grid, now, air, tendency);
}
