/** The two passes of physics over the columns. A process is one call in one of them. */
import { add, type Const, type Field3 } from "mm5-adjoint/kernel";
import { atLeast } from "../bounds.js";
import { VAPOUR_FLOOR } from "../constants.js";
import type { Grid } from "../grid.js";
import type { Parameters } from "../parameters.js";
import {
  BoundaryLayer,
  hasEvaporation,
  leapSpan,
  WATER,
  type Clock,
  type Fields,
  type Options,
  type State,
} from "../state.js";
import { adjustDryConvection } from "./adjustment/dry-adjustment.js";
import { mixBoundaryLayer } from "./boundary-layer/boundary-layer.js";
import { leapSounding, loadColumn, loadSounding, loadTendency, storeHeatAndWater, type Sounding } from "./column.js";
import { convect } from "./cumulus/cumulus.js";
import type { Surface } from "./ground/surface.js";
import { precipitate } from "./moisture/moisture.js";
import { addFrictionAtDots, storeFriction, zeroFriction } from "./momentum.js";
import { radiate } from "./radiation/radiation.js";

/** The processes that give tendencies, from level n - 1. */
export function addPhysics(
  grid: Const<Grid>,
  options: Const<Options>,
  clock: Const<Clock>,
  parameters: Parameters,
  surface: Const<Surface>,
  sigmaDot: Field3,
  state: State,
  tendency: Fields,
): void {
  const { all, inner, predicted } = grid.cross;
  // The winds of ring 2 feel the friction of ring 1. MM5's bulk scheme leaves out its south and west, and its ground.
  const onAllOfRing1 = options.boundaryLayer === BoundaryLayer.Blackadar;
  const south = onAllOfRing1 ? all.south : inner.south;
  const west = onAllOfRing1 ? all.west : inner.west;
  const friction = zeroFriction(grid);
  for (let y = south; y < all.north; y++) {
    for (let x = west; x < all.east; x++) {
      const isInner = predicted.get(y, x) > 0;
      const column = loadColumn(grid, options, state.past, sigmaDot, y, x);
      const change = loadTendency(grid, options, tendency, y, x);
      radiate(grid, options, clock, parameters, surface, column, change, state.radiation);
      mixBoundaryLayer(grid, options, clock, parameters, surface, column, change, state.radiation, state.boundaryLayer);
      if (isInner) convect(grid, options, clock, parameters, column, change, state.rain);

      storeFriction(column, change, friction);
      if (isInner) storeHeatAndWater(change, tendency, y, x);
      // A leap applies the rate for two steps, but to only every other time level, so it counts for one.
      if (isInner && hasEvaporation(options)) add(state.evaporation, y, x, change.evaporation * clock.timeStep);
      if (options.predictedGround && (isInner || onAllOfRing1)) tendency.tg.set(y, x, change.groundTemperature);
    }
  }
  addFrictionAtDots(grid, friction, tendency);
}

/** Heat and water leap to a provisional level n + 1, which these processes then adjust. */
export function adjustColumns(
  grid: Const<Grid>,
  options: Const<Options>,
  clock: Const<Clock>,
  parameters: Parameters,
  sigmaDot: Field3,
  state: State,
  tendency: Fields,
  next: Fields,
): void {
  const { inner } = grid.cross;
  for (let y = inner.south; y < inner.north; y++) {
    for (let x = inner.west; x < inner.east; x++) {
      const before = loadSounding(grid, options, state.past, y, x);
      const after = leapSounding(grid, options, leapSpan(clock), before, tendency, state.now.pp);
      if (options.moist) precipitate(grid, options, clock, parameters, before, after, sigmaDot, state.rain);
      adjustDryConvection(grid, options, after);
      applyFloors(after);
      storeHeatAndWater(after, next, y, x);
    }
  }
}

function applyFloors(sounding: Sounding): void {
  for (const name of WATER) {
    const amount = sounding[name];
    for (let k = 0; k < amount.length; k++) amount[k] = atLeast(amount[k], name === "q" ? VAPOUR_FLOOR : 0);
  }
}
