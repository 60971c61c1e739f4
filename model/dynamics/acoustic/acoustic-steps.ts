/** The short steps that carry sound waves from level n - 1 to level n + 1, while the slow tendencies are held fixed. */
import { add, zeros, type Const, type Int } from "mm5-adjoint/kernel";
import { findTopWeights } from "../../boundary/radiative-top.js";
import { findSpongeRates } from "../../boundary/upper-sponge.js";
import type { Grid } from "../../grid.js";
import { copyField } from "../../operators.js";
import type { Parameters } from "../../parameters.js";
import { leapSpan, type Clock, type Fields, type Options, type State } from "../../state.js";
import type { Air } from "../air.js";
import { findAcousticCoefficients, zeroAcousticCoefficients, type ShortStep } from "./coefficients.js";
import { advanceWinds, findLevelDivergence } from "./horizontal.js";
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
  const { nz, cross } = grid;
  const { now, past } = state;
  const count = shortStepCount(grid, clock);
  const short: ShortStep = {
    seconds: leapSpan(clock) / count,
    newWeight: 0.5 * (1 + parameters.offCentring),
    divergenceDamping: parameters.divergenceDamping,
  };
  const coefficients = zeroAcousticCoefficients(grid);
  if (options.upperSponge) findSpongeRates(grid, parameters, coefficients.spongeRates);
  findAcousticCoefficients(grid, short, now, air, coefficients);
  const topResponse = zeroTopResponse(grid, options);
  if (options.radiativeTop) {
    findTopResponse(grid, short, coefficients, topResponse);
    if (clock.step === 0) findTopWeights(grid, air.density, now.t, topResponse.pp, state.topWeights);
  }

  const dampedPressure = zeros(nz, cross.ny, cross.nx);
  startWinds(grid, leapSpan(clock), past, tendency, next);
  copyField(cross.inner, nz + 1, past.w, next.w);
  copyField(cross.all, nz, past.pp, next.pp);
  copyField(cross.all, nz, past.pp, dampedPressure);
  for (let i = 0; i < count; i++) {
    const divergence = zeros(nz, cross.ny, cross.nx);
    advanceWinds(grid, short.seconds, coefficients.windResponse, dampedPressure, tendency, next);
    findLevelDivergence(grid, next, divergence);
    solveColumns(grid, short, coefficients, tendency, divergence, next, dampedPressure);
    if (options.radiativeTop) openTop(grid, short, state.topWeights, topResponse, next, dampedPressure);
  }

  warmByCompression(grid, air, past, next);
}

/** Sound must cross less than a cell in a short step. */
export function shortStepCount(grid: Const<Grid>, clock: Const<Clock>): Int {
  const needed = Math.floor((1.1 * leapSpan(clock) * grid.soundSpeed) / grid.spacing) + 1;
  return clock.step === 0 ? needed : Math.max(needed, 4);
}

/** The short steps neither feel nor change the winds of ring 1, so those leap in one go. */
function startWinds(grid: Const<Grid>, span: Const<number>, past: Fields, tendency: Fields, next: Fields): void {
  const { all, predicted } = grid.dot;
  for (let k = 0; k < grid.nz; k++) {
    for (let y = all.south; y < all.north; y++) {
      for (let x = all.west; x < all.east; x++) {
        const seconds = span * (1 - predicted.get(y, x));
        next.u.set(k, y, x, past.u.get(k, y, x) + seconds * tendency.u.get(k, y, x));
        next.v.set(k, y, x, past.v.get(k, y, x) + seconds * tendency.v.get(k, y, x));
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
