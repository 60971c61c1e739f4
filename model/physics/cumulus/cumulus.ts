import { add, type Const } from "mm5-adjoint/kernel";
import type { Grid } from "../../grid.js";
import type { ParametersOf } from "../../parameters.js";
import { Cumulus, leapSpan, type Clock, type Options, type Rain } from "../../state.js";
import type { Column, ColumnTendency } from "../column.js";
import { grell, GRELL_PARAMETERS } from "./grell.js";
import { kuo, KUO_PARAMETERS } from "./kuo.js";

export const CUMULUS_PARAMETERS = { ...KUO_PARAMETERS, ...GRELL_PARAMETERS };

/** The chosen cumulus scheme. Both answer to the tendencies so far, so this comes after the boundary layer. */
export function convect(
  grid: Const<Grid>,
  options: Const<Options>,
  clock: Const<Clock>,
  parameters: ParametersOf<typeof CUMULUS_PARAMETERS>,
  column: Column,
  tendency: ColumnTendency,
  rain: Rain,
): void {
  if (options.cumulus === Cumulus.None) return;
  const rainRate =
    options.cumulus === Cumulus.Kuo
      ? kuo(grid, options, parameters, column, tendency)
      : grell(grid, leapSpan(clock), parameters, column, tendency);
  add(rain.convective, column.y, column.x, rainRate * clock.timeStep);
}
