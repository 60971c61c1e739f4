/** From a source's grid to the points asked for, reading only the windows that they need. */
import { METRES_PER_DEGREE, RADIANS } from "../../cases/projection.js";
import { InputError } from "../../common/errors.js";
import { describeGrid, placeName, type SourceGrid } from "./grid.js";
import { cubic, filled, type Interpolator, linear, overPoles, type Patch, windowAround } from "./interpolation.js";
import type { Points, Sampling } from "./source.js";
import { MAX_VALUES, type Window } from "./stored-field.js";

interface GriddedField {
  /** Begins each message, as "era5.nc: t". */
  owner: string;
  grid: SourceGrid;
  isWind: boolean;
  read(window: Window): Float64Array;
}

/** A cell's mean is that of up to this many probes along each side. */
const MAX_PROBES = 16;
/** Points are taken in bands until a window has no more values than this, and its probes number no more. */
const COMFORTABLE = 2e6;
/** How far the nearest value is sought: in metres, and in steps. */
const REACH = { distance: 1e6, steps: 500 };
/** A cubic's stencil, moved inwards at an edge, lies within this many points. */
const STENCIL = 3;

interface Positions {
  xs: Float64Array;
  ys: Float64Array;
}

const located = new WeakMap<Points, WeakMap<SourceGrid, Positions>>();

function locateAll({ grid, owner }: GriddedField, points: Points): Positions {
  if (!located.has(points)) located.set(points, new WeakMap());
  const known = located.get(points)!.get(grid);
  if (known) return known;
  const { length } = points.latitudes;
  const positions = { xs: new Float64Array(length), ys: new Float64Array(length) };
  for (let n = 0; n < length; n++) {
    const [latitude, longitude] = [points.latitudes[n], points.longitudes[n]];
    const position = grid.locate(latitude, longitude);
    if (!position) {
      const place = placeName({ latitude, longitude });
      throw new InputError(`${owner} does not cover the domain: ${place} is outside the data (${describeGrid(grid)})`);
    }
    [positions.xs[n], positions.ys[n]] = position;
  }
  located.get(points)!.set(grid, positions);
  return positions;
}

/** `side` by `side` positions in the cell of each point, evenly spread east and north. NaN outside the data. */
function probeCells(grid: SourceGrid, points: Points, chosen: Int32Array, side: number): Positions {
  const xs = new Float64Array(chosen.length * side ** 2).fill(NaN);
  const ys = xs.slice();
  const width = (points.cellSize! / METRES_PER_DEGREE) * RADIANS;
  const offsets = Array.from({ length: side }, (_, i) => ((i - (side - 1) / 2) / side) * width);
  let probe = 0;
  for (const n of chosen) {
    const [sine, cosine] = [Math.sin(points.latitudes[n] * RADIANS), Math.cos(points.latitudes[n] * RADIANS)];
    for (const north of offsets) {
      // In the tangent plane, which has no trouble at a pole.
      const [outward, up] = [cosine - north * sine, sine + north * cosine];
      for (const east of offsets) {
        const latitude = Math.atan2(up, Math.sqrt(outward ** 2 + east ** 2)) / RADIANS;
        const position = grid.locate(latitude, points.longitudes[n] + Math.atan2(east, outward) / RADIANS);
        if (position) [xs[probe], ys[probe]] = position;
        probe++;
      }
    }
  }
  return { xs, ys };
}

function meanOfPresent(at: Interpolator, { xs, ys }: Positions, first: number, count: number): number {
  let sum = 0;
  let present = 0;
  for (let n = first; n < first + count; n++) {
    const value = Number.isNaN(xs[n]) ? NaN : at(xs[n], ys[n]);
    if (Number.isNaN(value)) continue;
    sum += value;
    present++;
  }
  return sum / present;
}

export function sampleField(field: GriddedField, points: Points, sampling: Sampling): Float64Array {
  const { grid } = field;
  const centres = locateAll(field, points);
  const result = new Float64Array(centres.xs.length);
  const stepsPerCell = (points.cellSize ?? 0) / grid.spacing;
  const side = stepsPerCell > 0.5 ? Math.min(Math.ceil(2 * stepsPerCell), MAX_PROBES) : 1;
  const reach = sampling.missing === "nearest" ? Math.min(Math.ceil(REACH.distance / grid.spacing), REACH.steps) : 0;
  const interpolator = (patch: Patch): Interpolator =>
    overPoles(grid, (sampling.method === "linear" ? linear : cubic)(patch), field.isWind);

  function sampleHalves(chosen: Int32Array): void {
    chosen.sort((a, b) => centres.ys[a] - centres.ys[b]);
    sampleBand(chosen.subarray(0, chosen.length >> 1));
    sampleBand(chosen.subarray(chosen.length >> 1));
  }

  function sampleBand(chosen: Int32Array): void {
    if (chosen.length * side ** 2 > COMFORTABLE) return sampleHalves(chosen);
    const pick = (all: Float64Array): Float64Array => Float64Array.from(chosen, (n) => all[n]);
    const probes = side > 1 ? probeCells(grid, points, chosen, side) : { xs: pick(centres.xs), ys: pick(centres.ys) };
    const window = windowAround(grid, probes.xs, probes.ys, STENCIL + reach);
    const size = window.nx * window.ny;
    const thinnest = 2 * (STENCIL + reach + stepsPerCell);
    if (chosen.length > 1 && (size > MAX_VALUES || (size > COMFORTABLE && window.ny > 2 * thinnest))) {
      return sampleHalves(chosen);
    }
    if (size > MAX_VALUES) {
      throw new InputError(`${field.owner} is too fine: one cell needs ${size} values, and the limit is ${MAX_VALUES}`);
    }
    const { atLeast = -Infinity } = sampling;
    const patch = { grid, window, values: field.read(window).map((value) => Math.max(value, atLeast)) };
    const direct = interpolator(patch);
    let nearest: Interpolator | undefined;
    chosen.forEach((n, m) => {
      result[n] = meanOfPresent(direct, probes, m * side ** 2, side ** 2);
      if (reach === 0 || !Number.isNaN(result[n])) return;
      nearest ??= interpolator(filled(patch, reach));
      result[n] = meanOfPresent(nearest, probes, m * side ** 2, side ** 2);
    });
  }

  if (result.length > 0) sampleBand(Int32Array.from(result.keys()));
  return result;
}
