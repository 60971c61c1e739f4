/** An MM5 TERRAIN file as the source of terrain and land use for a grid other than its own. */
import type { Field } from "../../cases/case.js";
import { gridPosition, planeAxes, type Grid } from "../../cases/domain.js";
import { field2 } from "../../cases/fields.js";
import type { Land } from "../../cases/pressure-levels.js";
import { projectedMap } from "../../cases/projection.js";
import { clamp } from "../../common/numbers.js";
import type { Coverage } from "./choose-grid.js";

export function coverageOfGrid(grid: Grid, origin: string): Coverage {
  const { ny, nx, spacing, offset, projection } = grid;
  const indexOf = gridPosition(grid, "cross");
  const isWithin = (index: number, dots: number): boolean => index > -0.501 && index < dots - 1.499;
  return {
    origin,
    spacing,
    middle: projectedMap(projection).toSphere(offset.x, offset.y),
    covers: ({ latitudes, longitudes }) =>
      Array.from(latitudes).every((latitude, n) => {
        const [y, x] = indexOf(latitude, longitudes[n]);
        return isWithin(y, ny) && isWithin(x, nx);
      }),
  };
}

/** Each cell gets the mean height within it. It is water if over half is, and otherwise of its commonest class. */
export function regridLand(land: Land, grid: Grid): Land {
  const indexOf = gridPosition(land.grid, "cross");
  const { toSphere } = projectedMap(grid.projection);
  const axes = planeAxes(grid, "cross");
  const count = Math.ceil((2 * grid.spacing) / land.grid.spacing);
  const shifts = Array.from({ length: count }, (_, n) => ((n + 0.5) / count - 0.5) * grid.spacing);
  const inCell = (y: number, x: number): number[][] =>
    shifts.flatMap((north) =>
      shifts.map((east) => {
        const { latitude, longitude } = toSphere(axes.x[x] + east, axes.y[y] + north);
        return indexOf(latitude, longitude).map((at, axis) => clamp(at, 0, land.terrain.shape[axis] - 1));
      }),
    );

  const shape = [axes.y.length, axes.x.length];
  const terrain = field2(
    shape,
    (y, x) => inCell(y, x).reduce((sum, at) => sum + bilinear(land.terrain, at), 0) / count ** 2,
  );
  const landUse = field2(shape, (y, x) => {
    const classes = inCell(y, x).map(([row, column]) => land.landUse.get(Math.round(row), Math.round(column)));
    const dry = classes.filter((landClass) => landClass !== land.waterClass);
    return 2 * dry.length < classes.length ? land.waterClass : commonest(dry);
  });
  return { ...land, grid, terrain, landUse };
}

function bilinear(field: Field, [y, x]: number[]): number {
  const along = (row: number): number =>
    (1 - (x % 1)) * field.get(row, Math.floor(x)) + (x % 1) * field.get(row, Math.ceil(x));
  return (1 - (y % 1)) * along(Math.floor(y)) + (y % 1) * along(Math.ceil(y));
}

function commonest(classes: number[]): number {
  const votes: number[] = [];
  for (const landClass of classes) votes[landClass] = (votes[landClass] ?? 0) + 1;
  return classes.reduce((best, landClass) => (votes[landClass] > votes[best] ? landClass : best));
}
