/** Lateral boundaries from BDYOUT_DOMAIN1, which holds four strips for each variable, multiplied by p* in kPa. */
import ndarray from "ndarray";
import { rms } from "../../algebra/arrays.js";
import { intervalFrom, isOnRings, mapAtmosphere } from "../../cases/boundaries.js";
import { BOUNDARY_RINGS, type Atmosphere, type BoundaryInterval, type Case, type Field } from "../../cases/case.js";
import { crossesToDots, emptyField } from "../../cases/fields.js";
import { atmosphereOf } from "../../cases/variables.js";
import { secondsBetween } from "../../common/dates.js";
import { InputError } from "../../common/errors.js";
import { walkStrip } from "./layout.js";
import { requirePossible } from "./ranges.js";
import { dateOf, requireField, type Mm5File, type Mm5Time } from "./reader.js";

type Start = Pick<Case, "start" | "domain" | "initial">;

/** The most values that a case's boundaries may take in memory, where each interval holds whole fields. */
const MAX_BOUNDARY_VALUES = 2e9;

/** Boundaries further than this from the initial state (rms) are of other weather, or on other levels. */
const LARGEST_MISMATCH = [
  ["t", 5, "K"],
  ["u", 15, "m/s"],
  ["v", 15, "m/s"],
] as const;

/** The intervals from the start of the case onwards. The file may begin earlier. */
export function readBoundaries(file: Mm5File, weatherCase: Start): BoundaryInterval[] {
  const dates = file.times.map(dateOf);
  const undated = dates.findIndex((date) => Number.isNaN(date.getTime()));
  if (undated >= 0) throw new InputError(`${file.path}: the date of time ${undated + 1} is not a date`);
  const starts = dates.map((date) => secondsBetween(weatherCase.start, date));
  const length = file.header.real(1, 7);
  const ends = [...starts.slice(1), starts[starts.length - 1] + length];
  const disordered = starts.findIndex((start, n) => !(ends[n] > start && Number.isFinite(ends[n])));
  if (disordered >= 0) throw new InputError(`${file.path}: interval ${disordered + 1} does not end after it starts`);
  const gap = starts.findIndex((start, n) => ends[n] - start > length + 1);
  if (gap >= 0) {
    throw new InputError(`${file.path}: interval ${gap + 1} outlasts the header's ${length} s, so a time is missing`);
  }
  const first = ends.findIndex((end) => end > 0);
  if (first < 0 || starts[first] > 0) {
    throw new InputError(
      `${file.path}: its ${(ends[ends.length - 1] - starts[0]) / 3600} h from ${dates[0].toISOString()} ` +
        `do not cover the start of the case, ${weatherCase.start.toISOString()}`,
    );
  }
  requireRoom(file, file.times.length - first, weatherCase.initial);
  // Condensates lie as vapour does, and the boundaries may have them where the initial state does not.
  const rings = mapAtmosphere(weatherCase.initial, ringIndices);
  const intervals = file.times.slice(first).map((time, index) => {
    const [start, end] = [starts[first + index], ends[first + index]];
    const value = readAtmosphere(file, time, "B", weatherCase);
    const tendency = readAtmosphere(file, time, "BT", weatherCase);
    for (const name of Object.keys(value) as (keyof Atmosphere)[]) {
      const [from, rate, label] = [value[name]!.data, tendency[name]!.data, name.toUpperCase()];
      const after = (seconds: number): Float64Array =>
        (rings[name] ?? rings.q).data.map((at) => from[at] + seconds * rate[at]);
      const subject = `${file.path}: in interval ${first + index + 1}, ${label}`;
      requirePossible(label, after(0), `${subject} starts at`);
      requirePossible(label, after(end - start), `${subject} has a tendency that takes it to`);
    }
    return intervalFrom(0, { start, end, value, tendency });
  });
  requireSameWeather(file, intervals[0].value, weatherCase.initial, rings);
  return intervals;
}

function requireRoom(file: Mm5File, intervals: number, initial: Atmosphere): void {
  const perInterval = 2 * Object.values(initial).reduce((sum, { size }) => sum + size, 0);
  const most = Math.floor(MAX_BOUNDARY_VALUES / perInterval);
  if (intervals <= most) return;
  throw new InputError(`${file.path}: holds ${intervals} intervals; on this grid the limit is ${most}`);
}

/** The indices of the points of a field that the boundary data cover. */
const ringIndices = ({ data, shape }: Field): Field =>
  ndarray(Float64Array.from(data.keys()).filter((at) => isOnRings(shape, at)));

function requireSameWeather(file: Mm5File, boundary: Atmosphere, initial: Atmosphere, rings: Atmosphere): void {
  for (const [name, limit, unit] of LARGEST_MISMATCH) {
    const mismatch = rms(rings[name].data.map((at) => boundary[name].data[at] - initial[name].data[at]));
    if (mismatch <= limit) continue;
    throw new InputError(
      `${file.path}: belongs to another case: at the start its ${name.toUpperCase()} differs from the initial ` +
        `state's by ${mismatch.toFixed(1)} ${unit} rms, and the limit is ${limit}`,
    );
  }
}

function readAtmosphere(file: Mm5File, time: Mm5Time, suffix: "B" | "BT", { domain }: Start): Atmosphere {
  const { ny, nx, nz, pStar } = domain;
  const pStarDot = crossesToDots(pStar);

  function assemble(variable: string, weight: Field, levels: number): Field {
    const field = emptyField(levels, ...weight.shape);
    for (const [side, stored] of Object.entries({ W: ny, E: ny, S: nx, N: nx })) {
      const name = variable + side + suffix;
      const strip = requireField(file, time, name, [stored, levels, BOUNDARY_RINGS]).values();
      walkStrip(side, field.shape, stored, (at, k, y, x) => {
        if (!Number.isFinite(strip[at])) {
          throw new InputError(`${file.path}: ${name} is ${strip[at]} at i = ${y + 1}, j = ${x + 1}, k = ${k + 1}`);
        }
        field.set(k, y, x, (1000 * strip[at]) / weight.get(y, x));
      });
    }
    return field;
  }

  return atmosphereOf(({ name, mm5: { strips = name }, points, levels, water }) => {
    if (water === "condensate" && !file.times[0].has(`${strips}WB`)) return undefined;
    return assemble(strips, points === "dot" ? pStarDot : pStar, levels === "layer" ? nz : nz + 1);
  });
}
