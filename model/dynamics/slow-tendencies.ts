import type { Const } from "mm5-adjoint/kernel";
import type { Grid } from "../grid.js";
import { Cumulus, isCarried, WATER, type Fields, type Options } from "../state.js";
import type { Air } from "./air.js";
import type { Flow } from "./flow.js";
import { addWaterLoading, adiabaticWarming, horizontalForce, verticalForce } from "./forces.js";
import {
  advectHorizontally,
  horizontalAdvection,
  transportAtCross,
  transportAtDot,
  transportAtInterface,
} from "./horizontal-advection.js";
import {
  advectMoistureVertically,
  crossingAtCross,
  crossingAtDot,
  verticalAdvection,
  verticalAdvectionOfT,
  verticalAdvectionOfW,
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
  findWindTendencies(grid, now, flow, tendency);
  findWTendency(grid, now, air, flow, tendency);
  findScalarTendencies(grid, options, now, air, flow, tendency);

  for (const name of WATER) {
    if (!isCarried(now[name])) continue;
    // Vapour has gone along with T and p'. Kuo's scheme takes that as its supply, and adds the vertical flux itself.
    if (name !== "q") advectHorizontally(grid, flow, now[name], tendency[name]);
    else if (options.cumulus === Cumulus.Kuo) continue;
    advectMoistureVertically(grid, name === "q" ? 0 : condensateTrace, flow.sigmaDot, now[name], tendency[name]);
  }
  if (options.explicitMoisture) addWaterLoading(grid, now, tendency.w);
}

function findWindTendencies(grid: Const<Grid>, now: Fields, flow: Flow, tendency: Fields): void {
  const { dot } = grid;
  const { u, v } = flow;
  for (let k = 0; k < grid.nz; k++) {
    for (let y = dot.inner.south; y < dot.inner.north; y++) {
      for (let x = dot.inner.west; x < dot.inner.east; x++) {
        const transport = transportAtDot(flow, k, y, x);
        const crossing = crossingAtDot(flow, k, y, x);
        const force = horizontalForce(grid, flow, now.w, k, y, x);
        const eastward =
          horizontalAdvection(grid, dot, transport, u, k, y, x) +
          verticalAdvection(grid, crossing, u, k, y, x) +
          force.eastward;
        const northward =
          horizontalAdvection(grid, dot, transport, v, k, y, x) +
          verticalAdvection(grid, crossing, v, k, y, x) +
          force.northward;
        tendency.u.set(k, y, x, eastward);
        tendency.v.set(k, y, x, northward);
      }
    }
  }
}

function findWTendency(grid: Const<Grid>, now: Fields, air: Air, flow: Flow, tendency: Fields): void {
  const { cross } = grid;
  for (let k = 1; k < grid.nz; k++) {
    for (let y = cross.inner.south; y < cross.inner.north; y++) {
      for (let x = cross.inner.west; x < cross.inner.east; x++) {
        const upward =
          horizontalAdvection(grid, cross, transportAtInterface(grid, flow, k, y, x), now.w, k, y, x) +
          verticalAdvectionOfW(grid, flow, now.w, k, y, x) +
          verticalForce(grid, flow, air, k, y, x);
        tendency.w.set(k, y, x, upward);
      }
    }
  }
}

/** Of p' and T, and the horizontal advection of vapour. */
function findScalarTendencies(
  grid: Const<Grid>,
  options: Const<Options>,
  now: Fields,
  air: Air,
  flow: Flow,
  tendency: Fields,
): void {
  const { cross } = grid;
  for (let k = 0; k < grid.nz; k++) {
    for (let y = cross.inner.south; y < cross.inner.north; y++) {
      for (let x = cross.inner.west; x < cross.inner.east; x++) {
        const transport = transportAtCross(flow, k, y, x);
        const crossing = crossingAtCross(flow, k, y, x);
        const pressureAdvection =
          horizontalAdvection(grid, cross, transport, now.pp, k, y, x) +
          verticalAdvection(grid, crossing, now.pp, k, y, x);
        const warming =
          horizontalAdvection(grid, cross, transport, now.t, k, y, x) +
          verticalAdvectionOfT(grid, crossing, now.t, k, y, x) +
          adiabaticWarming(grid, air, now.w, pressureAdvection, k, y, x);
        tendency.pp.set(k, y, x, pressureAdvection);
        tendency.t.set(k, y, x, warming);
        if (options.moist) tendency.q.set(k, y, x, horizontalAdvection(grid, cross, transport, now.q, k, y, x));
      }
    }
  }
}
