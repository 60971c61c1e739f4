import { join } from "node:path";
import { expect } from "vitest";
import { loadCase } from "../../../../drivers/formats/load-case.js";
import { RADIANS } from "../../../../drivers/cases/projection.js";
import { loadHdf5 } from "../../../../drivers/formats/netcdf/hdf5.js";
import { readNetcdf } from "../../../../drivers/formats/netcdf/reader.js";
import { EARTH_RADIUS, EARTH_ROTATION, GRAVITY, R_DRY } from "../../../../model/constants.js";
import { mm5adHere, summaryIn } from "../../../support/command.js";

export const words = (text) => text.split(" ").filter(Boolean);
export const range = (first, last, step) =>
  Array.from({ length: Math.round((last - first) / step) + 1 }, (_, n) => first + n * step);
export const rms = (values) => Math.sqrt(values.reduce((sum, value) => sum + value ** 2, 0) / values.length);
export const rmsDifference = (a, b) => rms(a.data.map((value, at) => value - b.data[at]));

/** Prepares the folder "case". */
export async function prepared(folder, files, options = "") {
  const { status, stderr } = await mm5adHere(folder, "prepare", ...files, ...words(options), "--out", "case");
  expect(status, stderr).toBe(0);
  return { ...loadCase(join(folder, "case")), summary: summaryIn(folder, "case"), stderr };
}

/** Runs "case" with its own namelist, and returns the fields at the first and last outputs. */
export async function forecastOf(folder, options = "") {
  const line = `forecast --case case --namelist case/mmlif --out run ${options}`;
  const { status, stderr } = await mm5adHere(folder, ...words(line));
  expect(status, stderr).toBe(0);
  const { times } = await readNetcdf(join(folder, "run/forecast.nc"));
  return { first: times[0].fields, last: times.at(-1).fields, hours: times.at(-1).seconds / 3600 };
}

const AXES = {
  time: { units: "hours since 2020-01-01 00:00:00", values: [0, 6] },
  level: { units: "hPa", values: [1000, 925, 850, 700, 600, 500, 400, 300, 200, 150, 100] },
  latitude: { units: "degrees_north", values: range(90, -90, -5) },
  longitude: { units: "degrees_east", values: range(0, 355, 5) },
};
export const UPPER = Object.keys(AXES);
export const FIXED = ["latitude", "longitude"];
export const SURFACE = ["time", ...FIXED];

/** Writes CF netCDF. Each variable is [standard name, units, dimensions, function of the coordinates]. */
export async function writeData(path, variables, axes = {}) {
  const file = new (await loadHdf5()).File(path, "w");
  const valuesOf = (axis) => axes[axis] ?? AXES[axis].values;
  for (const axis of new Set(Object.values(variables).flatMap(([, , dimensions]) => dimensions))) {
    const scale = file.create_dataset({ name: axis, data: Float64Array.from(valuesOf(axis)) });
    scale.create_attribute("units", AXES[axis].units);
    scale.make_scale(axis);
  }
  for (const [name, [standardName, units, dimensions, valueAt]] of Object.entries(variables)) {
    const shape = dimensions.map((axis) => valuesOf(axis).length);
    const [values, at] = [[], {}];
    const fill = (depth) => {
      if (depth === dimensions.length) return values.push(valueAt(at));
      for (at[dimensions[depth]] of valuesOf(dimensions[depth])) fill(depth + 1);
    };
    fill(0);
    const variable = file.create_dataset({ name, data: Float32Array.from(values), shape });
    if (standardName) variable.create_attribute("standard_name", standardName);
    variable.create_attribute("units", units);
    dimensions.forEach((axis, index) => variable.attach_scale(index, `/${axis}`));
  }
  file.close();
}

/** The standard troposphere, continued upward. */
const [SEA_LEVEL, LAPSE] = [280, 0.0055];
const temperature = (hPa) => SEA_LEVEL * (hPa / 1000) ** ((R_DRY * LAPSE) / GRAVITY);
export const pressureAtHeight = (z) => 1e5 * (1 - (LAPSE * z) / SEA_LEVEL) ** (GRAVITY / (R_DRY * LAPSE));

/**
 * Air that turns about the earth's axis as a solid body, with 1000 hPa at sea level at the latitude `level`. It is an
 * exact steady state: u = U cos φ, and g z falls by (a Ω U + U² / 2) sin² φ.
 */
export function steadyFlow(speed, level = 45) {
  const fall = (latitude) =>
    ((EARTH_RADIUS * EARTH_ROTATION * speed + speed ** 2 / 2) * Math.sin(latitude * RADIANS) ** 2) / GRAVITY;
  const height = (at) => (SEA_LEVEL - temperature(at.level)) / LAPSE + fall(level) - fall(at.latitude);
  return {
    t: ["air_temperature", "K", UPPER, (at) => temperature(at.level)],
    gh: ["geopotential_height", "m", UPPER, height],
    u: ["eastward_wind", "m s-1", UPPER, (at) => speed * Math.cos(at.latitude * RADIANS)],
    v: ["northward_wind", "m s-1", UPPER, () => 0],
  };
}
