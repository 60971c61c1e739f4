/** The short steps that carry sound waves from level n - 1 to level n + 1, while the slow tendencies are held fixed. */
import { add, zeros, type Const, type Field3, type Int } from "mm5-adjoint/kernel";
import { findTopWeights } from "../../boundary/radiative-top.js";
import { findSpongeRates } from "../../boundary/upper-sponge.js";
import type { Grid, Points } from "../../grid.js";
import { copyField } from "../../operators.js";
import type { Parameters } from "../../parameters.js";
import { leapSpan, type Clock, type Fields, type Options, type State } from "../../state.js";
import type { Air } from "../air.js";
import { findAcousticCoefficients, zeroAcousticCoefficients, type ShortStep } from "./coefficients.js";
import { advanceWinds } from "./horizontal.js";
import { findTopResponse, openTop, zeroTopResponse } from "./open-top.js";
import { solveColumns } from "./vertical.js";

/** Finds u, v, w and p' of level n + 1, and completes its provisional T. */
export function takeAcousticSteps(
  grid: Const<Grid>,
  options: Const<Options>,
  clock: Const<Clock>,
  parameters: Parameters,
  state: State,
  air: Air,
  tendency: Fields,
  next: Fields,
): void {
  const { nz, dot, cross } = grid;
  const { now, past } = state;
  const count = shortStepCount(grid, clock);
  const short: ShortStep = {
    seconds: leapSpan(clock) / count,
    newWeight: 0.5 * (1 + parameters.offCentring),
    divergenceDamping: parameters.divergenceDamping,
  };
  const spongeRates = new Float64Array(nz);
  if (options.upperSponge) findSpongeRates(grid, parameters, spongeRates);
  const coefficients = zeroAcousticCoefficients(grid);
  findAcousticCoefficients(grid, short, spongeRates, now, air, coefficients);
  const topResponse = zeroTopResponse(grid, options);
  if (options.radiativeTop) {
    findTopResponse(grid, short, coefficients, topResponse);
    if (clock.step === 0) findTopWeights(grid, air.density, now.t, topResponse.pp, state.topWeights);
  }

  const dampedPressure = zeros(nz, cross.ny, cross.nx);
  copyField(dot.all, nz, past.u, next.u);
  copyField(dot.all, nz, past.v, next.v);
  copyField(cross.inner, nz + 1, past.w, next.w);
  copyField(cross.all, nz, past.pp, next.pp);
  copyField(cross.all, nz, past.pp, dampedPressure);
  // The short steps feel nothing of ring 1 but its damped pressure, so the rest leaps in one go.
  advanceEdge(dot, nz, leapSpan(clock), tendency.u, next.u);
  advanceEdge(dot, nz, leapSpan(clock), tendency.v, next.v);
  advanceEdge(cross, nz, leapSpan(clock), tendency.pp, next.pp);
  for (let i = 0; i < count; i++) {
    advanceWinds(grid, short.seconds, coefficients.windResponse, dampedPressure, tendency, next);
    advanceEdge(cross, nz, short.seconds, tendency.pp, dampedPressure);
    solveColumns(grid, short, coefficients, tendency, next, dampedPressure);
    if (options.radiativeTop) openTop(grid, short, state.topWeights, topResponse, next, dampedPressure);
  }

  warmByCompression(grid, air, past, next);
}

/** Sound must cross less than a cell in a short step. */
export function shortStepCount(grid: Const<Grid>, clock: Const<Clock>): Int {
  const needed = Math.floor((1.1 * leapSpan(clock) * grid.soundSpeed) / grid.spacing) + 1;
  return clock.step === 0 ? needed : Math.max(needed, 4);
}

/** On ring 1 only the slow tendencies act. */
function advanceEdge(points: Const<Points>, nz: Int, seconds: Const<number>, tendency: Field3, a: Field3): void {
  const { all } = points;
  const { ring1 } = points.frame;
  for (let k = 0; k < nz; k++) {
    for (let y = all.south; y < all.north; y++) {
      for (let s = 2 * y; s < 2 * y + 2; s++) {
        for (let x = ring1.west[s]; x < ring1.east[s]; x++) {
          add(a, k, y, x, seconds * tendency.get(k, y, x));
        }
      }
    }
  }
}

/** T gains the whole local change of p', over ρ cpm. */
function warmByCompression(grid: Const<Grid>, air: Air, past: Fields, next: Fields): void {
  const { inner } = grid.cross;
  for (let k = 0; k < grid.nz; k++) {
    for (let y = inner.south; y < inner.north; y++) {
      for (let x = inner.west; x < inner.east; x++) {
        add(next.t, k, y, x, air.warmingPerPascal.get(k, y, x) * (next.pp.get(k, y, x) - past.pp.get(k, y, x)));
      }
    }
  }
}
