/** Reads what MM5's TERRAIN and REGRID programs write. */
import type { Field } from "../../cases/case.js";
import { planeAxes, type Grid } from "../../cases/domain.js";
import { field2, field3, levelsOf, stacked } from "../../cases/fields.js";
import type { Analysis, Land, PressureLevels } from "../../cases/pressure-levels.js";
import { projectedMap } from "../../cases/projection.js";
import { isAtDots } from "../../cases/variables.js";
import { InputError } from "../../common/errors.js";
import { readGrid, readLandUse } from "./case.js";
import { decimal, requirePossible } from "./ranges.js";
import { dateOf, gridded, readMm5File, requireField, type Mm5File, type Mm5Time } from "./reader.js";

/** In grid lengths: how far a file's points may lie from where its header puts them. */
const MISPLACEMENT = 0.25;

export function readTerrain(path: string): Land {
  return readLand(readMm5File(path, "terrain"));
}

export function readRegrid(path: string): PressureLevels & { topPressure: number } {
  const file = readMm5File(path, "regridded analysis");
  const land = readLand(file);
  const analyses = file.times.map((time) => readAnalysis(file, time));
  const topPressure = decimal(file.header.real(2, 2));
  return { land, analyses, topPressure: topPressure > 0 ? topPressure : analyses[0].t.pressures.at(-1)! };
}

/** An outermost domain may be stored with a margin, for the objective analysis, which the model does not use. */
function sizes({ header: { integer } }: Mm5File): Record<"stored" | "used", number[]> {
  const pair = (index: number): number[] => [integer(index, 1), integer(index + 1, 1)];
  const expanded = integer(8, 1) === 1 && integer(15, 1) <= 0;
  return expanded ? { stored: pair(9), used: pair(5) } : { stored: pair(16), used: pair(16) };
}

function withoutMargin(file: Mm5File, field: Field): Field {
  const { stored, used } = sizes(file);
  const [south, west] = stored.map((extent, axis) => (extent - used[axis]) / 2);
  if (south === 0 && west === 0) return field;
  if (![south, west].every((margin) => Number.isInteger(margin) && margin >= 0) || Math.min(...used) < 2) {
    throw new InputError(`${file.path}: a grid of ${used.join(" x ")} cannot be expanded to ${stored.join(" x ")}`);
  }
  const [rows, columns] = field.shape.slice(-2);
  const plane = [rows - 2 * south, columns - 2 * west];
  return field.dimension === 3
    ? field3([field.shape[0], ...plane], (k, y, x) => field.get(k, south + y, west + x))
    : field2(plane, (y, x) => field.get(south + y, west + x));
}

function readField(file: Mm5File, time: Mm5Time, name: string, ...levels: number[]): Field {
  const stored = requireField(file, time, name, [...sizes(file).stored, ...levels]);
  return withoutMargin(file, gridded(file, stored, isAtDots(name)));
}

/** The file as if its margin belonged to the grid. */
function asStored(file: Mm5File): Mm5File {
  const { stored } = sizes(file);
  const integer = (index: number, section: number): number =>
    (section === 1 ? stored[index - 16] : undefined) ?? file.header.integer(index, section);
  return { ...file, header: { ...file.header, integer } };
}

function readLand(file: Mm5File): Land {
  const read = (name: string): Field => readField(file, file.times[0], name);
  const [ny, nx] = sizes(file).used;
  const grid = { ...readGrid(file), ny, nx };
  const terrain = read("TERRAIN");
  requirePossible("TERRAIN", terrain.data, `${file.path}: TERRAIN holds`);
  requirePlaced(file, grid, read("LATITDOT"), read("LONGIDOT"));
  const { landUse, ...table } = readLandUse(asStored(file));
  return { grid, terrain, landUse: withoutMargin(file, landUse), ...table };
}

/** Coordinates and map factors are computed from the header, so the file's own must agree with it. */
function requirePlaced(file: Mm5File, grid: Grid, latitude: Field, longitude: Field): void {
  const map = projectedMap(grid.projection);
  const axes = planeAxes(grid, "dot");
  for (const i of [0, grid.ny - 1]) {
    for (const j of [0, grid.nx - 1]) {
      const { x, y } = map.toPlane(latitude.get(i, j), longitude.get(i, j));
      const distance = Math.hypot(x - axes.x[j], y - axes.y[i]);
      if (distance < MISPLACEMENT * grid.spacing) continue;
      throw new InputError(
        `${file.path}: the point i = ${i + 1}, j = ${j + 1} lies ${(distance / 1000).toFixed(1)} km ` +
          "from where the header's projection puts it",
      );
    }
  }
}

/** The first level of each field is the surface. */
function readAnalysis(file: Mm5File, time: Mm5Time): Analysis {
  const fault = (cause: string): InputError =>
    new InputError(`${file.path}: at time ${file.times.indexOf(time) + 1}, ${cause}`);
  const date = dateOf(time);
  if (Number.isNaN(date.getTime())) throw fault("the date is not a date");
  const count = time.get("PRESSURE")?.extents[0] ?? 0;
  const pressures = [...requireField(file, time, "PRESSURE", [count]).values().subarray(1)].map(decimal);
  if (pressures.length < 2 || !pressures.every((p, k) => p > 0 && p < (pressures[k - 1] ?? 1.2e5))) {
    throw fault("PRESSURE is not the surface and then two or more decreasing pressures in Pa");
  }
  const [t, u, v, height, relativeHumidity] = ["T", "U", "V", "H", "RH"].map((name) => {
    const field = readField(file, time, name, count);
    requirePossible(name, field.data, `${file.path}: ${name} holds`);
    const [surface, ...above] = levelsOf(field);
    return { surface, aloft: { pressures, values: stacked(above) } };
  });
  const optional = (...names: string[]): Field | undefined => {
    const name = names.find((candidate) => time.has(candidate));
    return name === undefined ? undefined : readField(file, time, name);
  };
  return {
    date,
    fromRegrid: true,
    t: t.aloft,
    u: u.aloft,
    v: v.aloft,
    height: height.aloft,
    relativeHumidity: relativeHumidity.aloft,
    surface: {
      t: t.surface,
      u: u.surface,
      v: v.surface,
      relativeHumidity: relativeHumidity.surface,
      seaLevelPressure: optional("PSEALVLC"),
      seaTemperature: optional("TSEASFC"),
      groundTemperature: optional("SKINTEMP", "GROUND T"),
      snowCover: optional("SNOWCOVR"),
    },
  };
}
