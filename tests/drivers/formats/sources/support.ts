import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, inject } from "vitest";
import { subscripts } from "../../../../drivers/formats/netcdf/dataset.js";

const folder = mkdtempSync(join(inject("scratch"), "gridded-"));

let files = 0;
export const scratch = (suffix) => join(folder, `${files++}.${suffix}`);

export function fileOf(bytes, suffix = "nc") {
  const path = scratch(suffix);
  writeFileSync(path, bytes);
  return path;
}

/** A suite that needs an outside tool. Where that is absent it is skipped, and says so. */
export function describeWith(tool, title, suite) {
  const absent = Boolean(spawnSync(tool, ["-V"]).error);
  if (absent) process.stderr.write(`SKIPPED, because ${tool} is absent: ${title}\n`);
  describe.skipIf(absent)(title, suite);
}

export const RADIANS = Math.PI / 180;
export const steps = (first, step, count) => Array.from({ length: count }, (_, n) => first + n * step);
export const pointsAt = (...places) => ({
  latitudes: places.map(([latitude]) => latitude),
  longitudes: places.map(([, longitude]) => longitude),
});

/** A temperature that is smooth over the whole sphere, and has no symmetry to hide a turned axis. */
export const smooth = (latitude, longitude) =>
  260 + 20 * Math.sin(latitude * RADIANS) + 10 * Math.cos(latitude * RADIANS) * Math.sin((longitude + 20) * RADIANS);

export const smoothAt = ({ latitudes, longitudes }, extra = 0) =>
  latitudes.map((latitude, n) => smooth(latitude, longitudes[n]) + extra);

export function expectClose(actual, expected, tolerance) {
  expect(actual.length).toBe(expected.length);
  expect(expected.reduce((worst, value, n) => Math.max(worst, Math.abs(actual[n] - value)), 0)).toBeLessThan(tolerance);
}

/**
 * A file made by netCDF's own ncgen. An axis is `{values, ...attributes}`. A variable is `{on, value, ...attributes}`,
 * where `value` takes the coordinates by name and may give NaN for the fill value. Either may have a `type`.
 */
export function netcdf(axes, variables, { kind = "nc3", record = "", attributes = {} } = {}) {
  const coordinates = Object.keys(axes)
    .filter((name) => !axes[name].bare)
    .map((name) => [
      name,
      { type: "double", on: [name], value: (at) => at[name], ...axes[name], values: undefined, bare: undefined },
    ]);
  const all = [...coordinates, ...Object.entries(variables)];
  const declare = (owner, list) =>
    Object.entries(list)
      .filter(([, value]) => value !== undefined)
      .map(([key, value]) => `${owner}:${key} = ${literal(value)};`);
  const literal = (value) => (typeof value === "string" ? `"${value}"` : String(value));
  const [header, data] = [declare("", attributes), []];
  for (const [name, { type = "float", on = [], value, ...rest }] of all) {
    header.push(`${type} ${name}${on.length ? `(${on})` : ""};`, ...declare(name, rest));
    if (!value) continue;
    const values = [...subscripts(on.map((axis) => axes[axis].values.length))].map((subscript) =>
      value(Object.fromEntries(on.map((axis, d) => [axis, axes[axis].values[subscript[d]]]))),
    );
    data.push(`${name} = ${values.map((each) => (Number.isNaN(each) ? "_" : each))};`);
  }
  const sizes = Object.keys(axes).map(
    (name) => `${name} = ${name === record ? "UNLIMITED" : axes[name].values.length};`,
  );
  const path = scratch("nc");
  const input = ["netcdf x { dimensions:", ...sizes, "variables:", ...header, "data:", ...data, "}"].join("\n");
  execFileSync("ncgen", ["-k", kind, ...(data.length < all.length ? ["-x"] : []), "-o", path], { input });
  return path;
}

/** Where ecCodes puts the points of a GRIB field, and their values. */
export function pointsOf(path, where = "count=1") {
  const text = String(execFileSync("grib_get_data", ["-w", where, "-L", "%.7f %.7f", path]));
  const rows = text
    .trim()
    .split("\n")
    .slice(1)
    .map((line) => line.trim().split(/\s+/).map(Number));
  return { points: pointsAt(...rows), values: rows.map((row) => row[2]) };
}
