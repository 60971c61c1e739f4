/** The grid of a GRIB field, from ecCodes's keys. */
import { EARTH_RADIUS } from "../../../../model/constants.js";
import { projectedMap, RADIANS, type Projection } from "../../../cases/projection.js";
import { InputError } from "../../../common/errors.js";
import { modulo } from "../../../common/numbers.js";
import { evenAxis, geographicGrid, projectedGrid, type SourceGrid } from "../grid.js";
import { MAX_VALUES } from "../stored-field.js";
import type { Decoded } from "./eccodes.js";

const NUMBERS = {
  points: "numberOfDataPoints:i",
  nx: "Ni:i",
  ny: "Nj:i",
  gaussian: "N:i",
  firstLatitude: "latitudeOfFirstGridPointInDegrees:d",
  firstLongitude: "longitudeOfFirstGridPointInDegrees:d",
  lastLatitude: "latitudeOfLastGridPointInDegrees:d",
  lastLongitude: "longitudeOfLastGridPointInDegrees:d",
  westward: "iScansNegatively:i",
  northward: "jScansPositively:i",
  byColumns: "jPointsAreConsecutive:i",
  zigzag: "alternativeRowScanning:i",
  dx: "DxInMetres:d",
  dy: "DyInMetres:d",
  di: "DiInMetres:d",
  dj: "DjInMetres:d",
  firstParallel: "Latin1InDegrees:d",
  secondParallel: "Latin2InDegrees:d",
  parallel: "LaDInDegrees:d",
  meridian: "LoVInDegrees:d",
  orientation: "orientationOfTheGridInDegrees:d",
  centreFlag: "projectionCentreFlag:i",
  oblate: "earthIsOblate:i",
  radius: "radius:d",
};

export const GRID_KEYS = ["gridType", ...Object.values(NUMBERS)];

type Geometry = Record<keyof typeof NUMBERS, number>;

export interface GribGrid {
  grid: SourceGrid;
  /** How many values a field has. */
  points: number;
  valueAt(field: Decoded, column: number, row: number): number;
}

/** The roots of the Legendre polynomial of degree 2N, from the north, by Tricomi's formula: within 1/1000 of a step. */
function gaussianLatitudes(half: number): Float64Array {
  const n = 2 * half;
  const root = (k: number): number => (1 - (n - 1) / (8 * n ** 3)) * Math.cos((Math.PI * (4 * k + 3)) / (4 * n + 2));
  return Float64Array.from({ length: n }, (_, k) => Math.asin(root(k)) / RADIANS);
}

function latitudesOf({ ny, gaussian, firstLatitude, lastLatitude }: Geometry, type: string): Float64Array {
  if (!type.endsWith("gg")) return evenAxis(firstLatitude, (lastLatitude - firstLatitude) / (ny - 1), ny);
  const all = gaussianLatitudes(Math.min(gaussian, 1e5));
  if (lastLatitude > firstLatitude) all.reverse();
  const first = all.findIndex((latitude) => Math.abs(latitude - firstLatitude) < 20 / gaussian);
  return evenAxis(first, 1, ny).map((row) => all[row]);
}

function longitudesOf({ nx, firstLongitude, lastLongitude, westward }: Geometry): Float64Array {
  const sense = westward ? -1 : 1;
  const span = modulo(sense * (lastLongitude - firstLongitude), 360) || 360;
  return evenAxis(firstLongitude, (sense * span) / (nx - 1), nx);
}

function projectionOf(geometry: Geometry, type: string): Projection {
  const { firstParallel, secondParallel, parallel, meridian, orientation, centreFlag } = geometry;
  if (type === "lambert") {
    const trueLatitudes: [number, number] = [firstParallel, secondParallel];
    return { kind: "lambert", centreLatitude: firstParallel, centreLongitude: meridian, trueLatitudes };
  }
  if (type === "mercator") {
    const [, centreLongitude] = longitudesOf({ ...geometry, nx: 3 });
    return { kind: "mercator", centreLatitude: 0, centreLongitude, trueLatitudes: [parallel, parallel] };
  }
  const side = centreFlag & 128 ? -1 : 1;
  const latitude = side * Math.abs(parallel);
  const centre = { centreLatitude: 90 * side, centreLongitude: orientation };
  return { kind: "polar", ...centre, trueLatitudes: [latitude, latitude] };
}

function onMap(geometry: Geometry, type: string, owner: string): SourceGrid {
  const { nx, ny, firstLatitude, firstLongitude, westward, northward, radius } = geometry;
  if (geometry.oblate) throw new InputError(`${owner} is on a projection of an ellipsoid, which is not read`);
  if (type === "mercator" && geometry.orientation)
    throw new InputError(`${owner} is on a turned Mercator grid, which is not read`);
  const map = projectedMap(projectionOf(geometry, type));
  const { x, y } = map.toPlane(firstLatitude, firstLongitude);
  const steps = type === "mercator" ? [geometry.di, geometry.dj] : [geometry.dx, geometry.dy];
  const [dx, dy] = steps.map((step) => (Math.abs(step) * EARTH_RADIUS) / radius);
  return projectedGrid(map, evenAxis(x, westward ? -dx : dx, nx), evenAxis(y, northward ? dy : -dy, ny), owner);
}

/** Each row is stretched, linearly, to the length of the longest. */
function reduced(geometry: Geometry, lengths: number[], owner: string): GribGrid {
  const starts = [0];
  for (const length of lengths) starts.push(starts.at(-1)! + length);
  const nx = lengths.reduce((a, b) => Math.max(a, b));
  if (starts.at(-1) !== geometry.points || lengths.length !== geometry.ny || geometry.westward) {
    throw new InputError(`${owner} is on part of a reduced Gaussian grid, which is not read; ask for a regular grid`);
  }
  return {
    grid: geographicGrid(latitudesOf(geometry, "reduced_gg"), evenAxis(geometry.firstLongitude, 360 / nx, nx), owner),
    points: geometry.points,
    valueAt(field, column, row) {
      const position = (column * lengths[row]) / nx;
      const [west, east] = [0, 1].map((n) => field.at(starts[row] + ((Math.floor(position) + n) % lengths[row])));
      const share = position % 1;
      return Number.isNaN(west + east) ? (share < 0.5 ? west : east) : west + share * (east - west);
    },
  };
}

export function gribGrid(keys: Record<string, string>, rowLengths: () => number[], owner: string): GribGrid {
  const entries = Object.entries(NUMBERS).map(([name, key]) => [name, Number(keys[key.split(":")[0]])]);
  const geometry = Object.fromEntries(entries) as Geometry;
  const { nx, ny, points, byColumns, zigzag } = geometry;
  const type = keys.gridType;
  const geographic = ["regular_ll", "regular_gg"].includes(type);
  if (!geographic && !["reduced_gg", "lambert", "polar_stereographic", "mercator"].includes(type)) {
    throw new InputError(
      `${owner} is on a grid of type ${type}, which is not read; regrid it to latitude and longitude`,
    );
  }
  if (points > MAX_VALUES) throw new InputError(`${owner} has ${points} points, and the limit is ${MAX_VALUES}`);
  if (type === "reduced_gg") return reduced(geometry, rowLengths(), owner);
  if (nx * ny !== points || points === 0)
    throw new InputError(`${owner} is damaged: it has ${points} points on a grid of ${nx} by ${ny}`);
  return {
    grid: geographic
      ? geographicGrid(latitudesOf(geometry, type), longitudesOf(geometry), owner)
      : onMap(geometry, type, owner),
    points,
    valueAt(field, column, row) {
      const [line, along, length] = byColumns ? [column, row, ny] : [row, column, nx];
      return field.at(line * length + (zigzag && line % 2 ? length - 1 - along : along));
    },
  };
}
