/** Where the points of a source lie: two monotonic axes, of longitude and latitude or in the plane of a map. */
import { METRES_PER_DEGREE, type ProjectedMap } from "../../cases/projection.js";
import { InputError } from "../../common/errors.js";
import { clamp, modulo } from "../../common/numbers.js";

export interface SourceGrid {
  /** On a grid that closes, this leaves out any columns that repeat the first ones. */
  nx: number;
  ny: number;
  /** Whether the first column follows the last. */
  closed: boolean;
  /** Where column 0 is stored, if not first. The rest follow it, and go on from the start of the row. */
  firstColumn?: number;
  /** The step between rows, in metres. */
  spacing: number;
  /** Fractional column and row, or nothing outside the data. In a polar cap, the row lies beyond the first or last. */
  locate(latitude: number, longitude: number): [x: number, y: number] | undefined;
  place(column: number, row: number): { latitude: number; longitude: number };
  /** For the first and last row: the steps from it to the pole. */
  stepsToPole?: [number, number];
  /** The angle from the grid's axes to east and north. It is absent where they are the same. */
  rotation?(longitude: number): number;
}

/** In steps: how far outside an edge a point may lie, since coordinates are stored rounded. */
const SLACK = 0.01;

export const evenAxis = (first: number, step: number, count: number): Float64Array =>
  Float64Array.from({ length: count }, (_, i) => first + i * step);

/** The fractional index of a value on an axis, which is carried on in a straight line beyond its ends. */
function indexOn(axis: Float64Array, value: number): number {
  const rising = axis[1] > axis[0];
  let [low, high] = [0, axis.length - 1];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (value >= axis[middle] === rising) low = middle;
    else high = middle;
  }
  return low + (value - axis[low]) / (axis[high] - axis[low]);
}

/** NaN if the index is outside. */
function within(index: number, count: number): number {
  return index >= -SLACK && index <= count - 1 + SLACK ? clamp(index, 0, count - 1) : NaN;
}

const found = (x: number, y: number): [number, number] | undefined => (Number.isNaN(x + y) ? undefined : [x, y]);

function checkAxis(axis: Float64Array, what: string, owner: string): void {
  if (axis.length < 2) throw new InputError(`${owner} has fewer than two ${what}`);
  const sense = Math.sign(axis[1] - axis[0]);
  if (axis.every((value, i) => Number.isFinite(value) && (i === 0 || sense * (value - axis[i - 1]) > 0))) return;
  throw new InputError(`${owner} has ${what} that do not steadily rise or fall`);
}

/** Takes out the jump of 360° at Greenwich or the date line. */
function unwrapped(longitudes: Float64Array): Float64Array {
  const axis = longitudes.slice();
  for (let i = 1; i < axis.length; i++) axis[i] -= 360 * Math.round((axis[i] - axis[i - 1]) / 360);
  return axis;
}

/** A region cut across the seam of a global file may keep that file's order, as 0, 5, 10, 350, 355: it begins at 350. */
function firstColumnOf(longitudes: Float64Array): number {
  const loop = unwrapped(Float64Array.from([...longitudes, longitudes[0]]));
  const steps = longitudes.map((_, i) => loop[i + 1] - loop[i]);
  const usual = steps.toSorted()[steps.length >> 1];
  const jumps = [...steps.keys()].filter((i) => Math.abs(steps[i] / usual - 1) > 0.5);
  return steps.length > 3 && jumps.length === 1 ? (jumps[0] + 1) % steps.length : 0;
}

/** `owner` begins each message, as "era5.nc: t". */
export function geographicGrid(latitudes: Float64Array, longitudes: Float64Array, owner: string): SourceGrid {
  const firstColumn = firstColumnOf(longitudes);
  const columns = unwrapped(longitudes.map((_, i) => longitudes[(i + firstColumn) % longitudes.length]));
  checkAxis(latitudes, "latitudes", owner);
  const ny = latitudes.length;
  if (Math.max(Math.abs(latitudes[0]), Math.abs(latitudes[ny - 1])) > 90.01) {
    throw new InputError(`${owner} has latitudes beyond the poles`);
  }
  const steps = columns.subarray(1).map((longitude, i) => Math.abs(longitude - columns[i]));
  const step = steps.toSorted()[steps.length >> 1];
  if (steps.some((each) => each > 10 * step)) {
    throw new InputError(`${owner} has a gap among its longitudes`);
  }
  checkAxis(columns, "longitudes", owner);

  const sense = Math.sign(columns[1] - columns[0]);
  const turned = columns.map((longitude) => sense * (longitude - columns[0]));
  const closed = turned.at(-1)! > 360 - 1.5 * step;
  const around = closed ? Float64Array.from([...turned.filter((angle) => angle < 360 - step / 2), 360]) : turned;
  const nx = closed ? around.length - 1 : around.length;

  const pole = 90 * Math.sign(latitudes[1] - latitudes[0]);
  const stepsToPole: [number, number] = [-indexOn(latitudes, -pole), indexOn(latitudes, pole) - (ny - 1)];
  const capped = stepsToPole.map((count) => closed && count > SLACK && count < 1 + SLACK);
  return {
    nx,
    ny,
    closed,
    firstColumn,
    stepsToPole,
    spacing: (METRES_PER_DEGREE * Math.abs(latitudes[ny - 1] - latitudes[0])) / (ny - 1),
    place: (column, row) => ({ latitude: latitudes[row], longitude: modulo(columns[column] + 180, 360) - 180 }),
    locate(latitude, longitude) {
      const margin = closed ? 0 : SLACK * step;
      const x = indexOn(around, modulo(sense * (longitude - columns[0]) + margin, 360) - margin);
      const y = indexOn(latitudes, latitude);
      const inCap = (y < 0 && capped[0]) || (y > ny - 1 && capped[1]);
      return found(closed ? x % nx : within(x, nx), inCap ? y : within(y, ny));
    },
  };
}

/** The axes are in the plane of `map`. */
export function projectedGrid(map: ProjectedMap, xs: Float64Array, ys: Float64Array, owner: string): SourceGrid {
  checkAxis(xs, "x coordinates", owner);
  checkAxis(ys, "y coordinates", owner);
  return {
    nx: xs.length,
    ny: ys.length,
    closed: false,
    spacing: Math.abs(ys[1] - ys[0]),
    rotation: map.cone === 0 ? undefined : map.rotation,
    place: (column, row) => map.toSphere(xs[column], ys[row]),
    locate(latitude, longitude) {
      const { x, y } = map.toPlane(latitude, longitude);
      return found(within(indexOn(xs, x), xs.length), within(indexOn(ys, y), ys.length));
    },
  };
}

export function placeName({ latitude, longitude }: { latitude: number; longitude: number }): string {
  const angle = (value: number, signs: string): string => `${Math.abs(value).toFixed(1)}${signs[value < 0 ? 1 : 0]}`;
  return `${angle(latitude, "NS")} ${angle(modulo(longitude + 180, 360) - 180, "EW")}`;
}

export function describeGrid({ nx, ny, closed, place }: SourceGrid): string {
  const ends = [place(0, 0), place(nx - 1, ny - 1)].map(placeName);
  return closed ? `latitudes ${ends.map((end) => end.split(" ")[0]).join(" to ")}` : `corners ${ends.join(" and ")}`;
}
