/** Turbulence, and the ground beneath it. */
import type { Const } from "mm5-adjoint/kernel";
import type { Grid } from "../../grid.js";
import type { ParametersOf } from "../../parameters.js";
import { BoundaryLayer, type BoundaryLayerMemory, type Clock, type Options, type Radiation } from "../../state.js";
import type { Column, ColumnTendency } from "../column.js";
import { SLAB_PARAMETERS } from "../ground/slab.js";
import { groundAt, SURFACE_PARAMETERS, type Surface } from "../ground/surface.js";
import { BLACKADAR_PARAMETERS } from "./blackadar-parameters.js";
import { mixBlackadar } from "./blackadar.js";
import { BULK_PARAMETERS } from "./bulk-exchange.js";
import { mixBulk } from "./bulk.js";
import { DIFFUSIVITY_PARAMETERS } from "./diffusivity.js";

export const BOUNDARY_LAYER_PARAMETERS = {
  ...SURFACE_PARAMETERS,
  ...SLAB_PARAMETERS,
  ...DIFFUSIVITY_PARAMETERS,
  ...BULK_PARAMETERS,
  ...BLACKADAR_PARAMETERS,
};

export function mixBoundaryLayer(
  grid: Const<Grid>,
  options: Const<Options>,
  clock: Const<Clock>,
  parameters: ParametersOf<typeof BOUNDARY_LAYER_PARAMETERS>,
  surface: Const<Surface>,
  column: Column,
  tendency: ColumnTendency,
  radiation: Radiation,
  memory: BoundaryLayerMemory,
): void {
  if (options.boundaryLayer === BoundaryLayer.None) return;
  const ground = groundAt(options, parameters, surface, column.y, column.x);
  if (options.boundaryLayer === BoundaryLayer.Bulk) {
    mixBulk(grid, options, clock, parameters, ground, column, tendency, radiation);
  } else {
    mixBlackadar(options, clock, parameters, ground, column, tendency, radiation, memory);
  }
}
