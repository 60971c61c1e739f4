/** The short steps that carry sound waves from level n - 1 to level n + 1, while the slow tendencies are held fixed. */
import { add, zeros, type Const, type Field3, type Int } from "mm5-adjoint/kernel";
import type { Grid } from "../../grid.js";
import { copyField } from "../../operators.js";
import type { Parameters } from "../../parameters.js";
import { leapSpan, type Clock, type Fields, type State } from "../../state.js";
import type { Air } from "../air.js";
import {
  findAcousticCoefficients,
  zeroAcousticCoefficients,
  type AcousticCoefficients,
  type ShortStep,
} from "./coefficients.js";
import { applyPressureGradient, applySlowWindTendencies, findHorizontalDivergence } from "./horizontal.js";
import { findExplicitChange, sweepDown, sweepUp, updatePressure, zeroColumns } from "./vertical.js";

/** Finds u, v, w and p' of level n + 1, and completes its provisional T. */
export function takeShortSteps(
  grid: Const<Grid>,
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
  const coefficients = zeroAcousticCoefficients(grid);
  findAcousticCoefficients(grid, short, now, air, coefficients);

  const dampedPressure = zeros(nz, cross.ny, cross.nx);
  copyField(dot.all, nz, past.u, next.u);
  copyField(dot.all, nz, past.v, next.v);
  copyField(cross.inner, nz + 1, past.w, next.w);
  copyField(cross.all, nz, past.pp, next.pp);
  copyField(cross.all, nz, past.pp, dampedPressure);
  for (let i = 0; i < count; i++) takeShortStep(grid, short, coefficients, tendency, next, dampedPressure);

  warmByCompression(grid, air, past, next);
}

/** Sound must cross less than a cell in a short step. */
function shortStepCount(grid: Const<Grid>, clock: Const<Clock>): Int {
  const needed = Math.floor((1.1 * leapSpan(clock) * grid.soundSpeed) / grid.spacing) + 1;
  return clock.step === 0 ? needed : Math.max(needed, 4);
}

function takeShortStep(
  grid: Const<Grid>,
  short: ShortStep,
  coefficients: AcousticCoefficients,
  tendency: Fields,
  fields: Fields,
  dampedPressure: Field3,
): void {
  applySlowWindTendencies(grid, short.seconds, tendency, fields);
  applyPressureGradient(grid, coefficients.windResponse, dampedPressure, fields);

  const columns = zeroColumns(grid);
  findHorizontalDivergence(grid, fields, columns.divergence);
  findExplicitChange(grid, short, coefficients, tendency, fields, columns);
  sweepUp(grid, short, coefficients, tendency, fields, columns);
  sweepDown(grid, coefficients.coupling, columns.offset, fields.w);
  updatePressure(grid, short, coefficients, tendency, columns, fields, dampedPressure);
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
