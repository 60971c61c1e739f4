/**
 * From the independent variables to all that a run starts with. The case's files also hold the values derived here,
 * so each derivation is applied to the departure from the files, and an unperturbed run starts exactly as MM5's.
 */
import type { Const, Field1, Field2, Field3, Int } from "mm5-adjoint/kernel";
import { atLeast } from "./bounds.js";
import { groundW } from "./boundary/ground.js";
import type { Grid, Points } from "./grid.js";
import { copyField } from "./operators.js";
import {
  hasGround,
  isCarried,
  isDriven,
  WATER,
  type Boundaries,
  type BoundarySeries,
  type Fields,
  type Options,
  type State,
} from "./state.js";

/** The case as its files give it. */
export interface Analysis {
  fields: Fields;
  boundaries: Boundaries;
  /** The length of each boundary interval, s. */
  intervalLengths: Field1;
}

/** Reads `initial` and the tendencies of `boundaries`; writes `state` and the values of `boundaries`. */
export function initialize(
  grid: Const<Grid>,
  options: Const<Options>,
  analysis: Const<Analysis>,
  initial: Fields,
  boundaries: Boundaries,
  state: State,
): void {
  const { nz, dot, cross } = grid;
  const { now, past } = state;
  copyFields(grid, options, initial, now);
  deriveTopAndGroundW(grid, analysis.fields, initial, now.w);
  for (const name of WATER) if (isCarried(now[name])) removeNegativeWater(grid, initial[name], now[name]);
  copyFields(grid, options, now, past);
  clearHistory(state);

  const { fields, intervalLengths } = analysis;
  deriveBoundaryValues(dot, nz, intervalLengths, fields.u, analysis.boundaries.u, now.u, boundaries.u);
  deriveBoundaryValues(dot, nz, intervalLengths, fields.v, analysis.boundaries.v, now.v, boundaries.v);
  deriveBoundaryValues(cross, nz, intervalLengths, fields.t, analysis.boundaries.t, now.t, boundaries.t);
  deriveBoundaryValues(cross, nz, intervalLengths, fields.pp, analysis.boundaries.pp, now.pp, boundaries.pp);
  for (const name of WATER) {
    const series = boundaries[name];
    if (!isDriven(series)) continue;
    deriveBoundaryValues(cross, nz, intervalLengths, fields[name], analysis.boundaries[name], now[name], series);
  }
}

/** No water has fallen or evaporated yet, and the schemes remember nothing. */
function clearHistory(state: State): void {
  const { rain, radiation, boundaryLayer } = state;
  clearPlane(rain.convective);
  clearPlane(rain.resolved);
  clearPlane(radiation.shortwave);
  clearPlane(radiation.longwave);
  clearPlane(boundaryLayer.instability);
  clearPlane(boundaryLayer.depth);
  clearPlane(boundaryLayer.frictionVelocity);
  clearPlane(boundaryLayer.roughness);
  clearPlane(state.topWeights);
  clearPlane(state.evaporation);
  const { heating } = radiation;
  for (let k = 0; k < heating.shape[0]; k++) {
    for (let y = 0; y < heating.shape[1]; y++) for (let x = 0; x < heating.shape[2]; x++) heating.set(k, y, x, 0);
  }
}

function clearPlane(field: Field2): void {
  for (let y = 0; y < field.shape[0]; y++) for (let x = 0; x < field.shape[1]; x++) field.set(y, x, 0);
}

function copyFields(grid: Const<Grid>, options: Const<Options>, from: Fields, to: Fields): void {
  const { nz, dot, cross } = grid;
  copyField(dot.all, nz, from.u, to.u);
  copyField(dot.all, nz, from.v, to.v);
  copyField(cross.all, nz + 1, from.w, to.w);
  copyField(cross.all, nz, from.t, to.t);
  copyField(cross.all, nz, from.pp, to.pp);
  for (const name of WATER) if (isCarried(to[name])) copyField(cross.all, nz, from[name], to[name]);
  if (hasGround(options)) {
    const { all } = cross;
    for (let y = all.south; y < all.north; y++) {
      for (let x = all.west; x < all.east; x++) to.tg.set(y, x, from.tg.get(y, x));
    }
  }
}

/** w is not free at the top, nor at the ground, where it follows the terrain. */
function deriveTopAndGroundW(grid: Const<Grid>, analysed: Const<Fields>, initial: Fields, w: Field3): void {
  const { nz } = grid;
  const { all } = grid.cross;
  for (let y = all.south; y < all.north; y++) {
    for (let x = all.west; x < all.east; x++) {
      const departure = groundW(grid, initial, y, x) - groundW(grid, analysed, y, x);
      w.set(0, y, x, analysed.w.get(0, y, x));
      w.set(nz, y, x, analysed.w.get(nz, y, x) + departure);
    }
  }
}

function removeNegativeWater(grid: Const<Grid>, given: Field3, q: Field3): void {
  const { all } = grid.cross;
  for (let k = 0; k < grid.nz; k++) {
    for (let y = all.south; y < all.north; y++) {
      for (let x = all.west; x < all.east; x++) q.set(k, y, x, atLeast(given.get(k, y, x), 0));
    }
  }
}

/** The first interval starts from the initial field, and each later one from where the one before it ends. */
function deriveBoundaryValues(
  points: Const<Points>,
  nz: Int,
  intervalLengths: Const<Field1>,
  analysedField: Const<Field3>,
  analysed: Const<BoundarySeries>,
  field: Field3,
  series: BoundarySeries,
): void {
  const { frame } = points;
  for (let k = 0; k < nz; k++) {
    for (let i = 0; i < frame.size; i++) {
      let departure = field.get(k, frame.y[i], frame.x[i]) - analysedField.get(k, frame.y[i], frame.x[i]);
      for (let n = 0; n < intervalLengths.shape[0]; n++) {
        series.value.set(n, k, i, analysed.value.get(n, k, i) + departure);
        departure += intervalLengths.get(n) * (series.tendency.get(n, k, i) - analysed.tendency.get(n, k, i));
      }
    }
  }
}
