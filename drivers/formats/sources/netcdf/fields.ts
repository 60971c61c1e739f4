/** Finds the quantities in a netCDF file, by CF's conventions and by the habits of the usual producers. */
import { InputError } from "../../../common/errors.js";
import { numbers, product, readValues, stridesOf, subscripts, text } from "../../netcdf/dataset.js";
import type { Dataset, Variable } from "../../netcdf/dataset.js";
import { isFixed } from "../catalogue.js";
import type { SourceGrid } from "../grid.js";
import { byGribCode, recognise, type Recognised } from "../quantities.js";
import type { SourceOptions } from "../source.js";
import { MAX_FIELDS, once, type SourceFile, type StoredField, type Window } from "../stored-field.js";
import { CONSTANT, monthDimension, timesOf, verticalsOf, type Vertical } from "./axes.js";
import { horizontalOf, type Horizontal } from "./grid.js";

/** What THREDDS, wgrib2 and NCL add to a name to tell its level. */
const LEVEL_SUFFIX =
  /_(isobaric|height_above_ground|surface|msl|meansealevel|\d+maboveground|(GDS\d+|P0|\d+)_[A-Z]\w+)$/;

/** ERA5 keeps its final and its preliminary data along this dimension, each missing where the other is not. */
const VERSIONS = "expver";
const ENSEMBLE = /^(number|member|realization|ens\w*)$/;

interface Mapped {
  variable: Variable;
  horizontal: Horizontal;
  grid(): SourceGrid;
}

function aliasesOf(variable: Variable): string[] {
  const statistic = /(time|mean)\S*: *(max|min|sum)/.test(text(variable, "cell_methods") ?? "");
  if (statistic || variable.attributes.Grib_Statistical_Interval_Type) return [];
  return [
    variable.name.replace(LEVEL_SUFFIX, ""),
    text(variable, "GRIB_shortName"),
    text(variable, "standard_name"),
    byGribCode(numbers(variable, "Grib2_Parameter").join("."))?.name,
  ].filter((alias) => alias !== undefined);
}

function isGridRelative(variable: Variable, dataset: Dataset): boolean | undefined {
  const [flag] = numbers(variable, "GRIB_uvRelativeToGrid");
  if (flag !== undefined) return flag === 1;
  const name = text(variable, "standard_name") ?? "";
  if (/^([xy]|grid_\w+)_wind$/.test(name)) return true;
  // cfgrib calls any wind eastward. NARR's are so, and do not all say it.
  if (/^(east|north)ward_wind$/.test(name) && !variable.attributes.GRIB_gridType) return false;
  return /NARR/.test(`${text(variable, "dataset")} ${text(dataset, "title")}`) ? false : undefined;
}

/** The codes of a mask's classes, and whether each is land: from CF's flags, or a legend such as "0=Ocean, 1=Land". */
function maskClasses(variable: Variable, dataset: Dataset): Map<number, number> | undefined {
  const meanings = text(variable, "flag_meanings")?.split(/\s+/) ?? [];
  const legend = [text(variable, "long_name"), text(variable, "comment"), text(dataset, "title")].join();
  const classes = numbers(variable, "flag_values").map((code, n): [number, string] => [code, meanings[n] ?? ""]);
  if (classes.length === 0) {
    for (const [, code, meaning] of legend.matchAll(/(\d+) *= *([a-z][a-z ]*)/gi)) classes.push([+code, meaning]);
  }
  const land = new Map(classes.map(([code, meaning]) => [code, /ocean|sea|lake|water/i.test(meaning) ? 0 : 1]));
  const isMask = variable.type!.kind !== "float" || "flag_values" in variable.attributes;
  return isMask && new Set(land.values()).size === 2 ? land : undefined;
}

function readWindow({ variable, horizontal, grid }: Mapped, subscript: number[], window: Window): Float64Array {
  const [x, y, versions] = [horizontal.x, horizontal.y, VERSIONS].map((name) => variable.dimensions.indexOf(name));
  const values = new Float64Array(window.nx * window.ny).fill(NaN);
  const { nx: columns, firstColumn = 0 } = grid();
  const west = (window.x + firstColumn) % columns;
  const beforeSeam = Math.min(window.nx, columns - west);
  const parts = [
    { from: west, to: 0, nx: beforeSeam },
    { from: 0, to: beforeSeam, nx: window.nx - beforeSeam },
  ];
  for (const { from, to, nx } of parts.filter((part) => part.nx > 0)) {
    const count = subscript.map((_, d) => (d === x ? nx : d === y ? window.ny : 1));
    const strides = stridesOf(count);
    for (let version = 0; version < (variable.shape[versions] ?? 1); version++) {
      const start = subscript.map((at, d) => (d === x ? from : d === y ? window.y : d === versions ? version : at));
      const block = readValues(variable, start, count);
      for (let j = 0; j < window.ny; j++) {
        for (let i = 0, n = j * window.nx + to; i < nx; i++, n++) {
          if (Number.isNaN(values[n])) values[n] = block[j * strides[y] + i * strides[x]];
        }
      }
    }
  }
  return values;
}

/** One for each time and level; or the reason why the variable is left out. */
function fieldsOf(mapped: Mapped, dataset: Dataset, vertical: Vertical, found: Recognised): StoredField[] | string {
  const { variable, horizontal, grid } = mapped;
  const { name, dimensions } = variable;
  const { path } = dataset;
  const outer = variable.shape.map((size, d) =>
    [horizontal.x, horizontal.y, VERSIONS].includes(dimensions[d]) ? 1 : size,
  );
  if (product(outer) > MAX_FIELDS) {
    throw new InputError(`${path}: ${name} has ${product(outer)} times and levels, and the limit is ${MAX_FIELDS}`);
  }
  const months = vertical.level === "pressure" ? undefined : monthDimension(variable, dataset);
  const timeless = months || (isFixed(found.quantity) && product(outer) === 1);
  const times = timeless ? CONSTANT : timesOf(variable, dataset);
  const understood = [months, ...[times, vertical.pressure, vertical.holds].flatMap((axis) => axis.dimensions)];
  const stray = dimensions.find((each, d) => outer[d] > 1 && !understood.includes(each));
  if (stray && ENSEMBLE.test(stray)) {
    throw new InputError(`${path}: ${name} holds an ensemble; keep one member, as with ncks -d ${stray},0`);
  }
  if (stray) return `${path}: ${name} is left out, as ${stray} is neither a time nor a pressure with units`;

  const classes = found.quantity === "landFraction" ? maskClasses(variable, dataset) : undefined;
  const common = {
    ...found,
    path,
    name,
    grid,
    units: classes ? "1" : text(variable, "units"),
    gridRelative: isGridRelative(variable, dataset),
  };
  return [...subscripts(outer)].filter(vertical.holds.at).map((subscript) => ({
    ...common,
    time: times.at(subscript),
    month: months ? subscript[dimensions.indexOf(months)] : undefined,
    pressure: vertical.pressure.at(subscript),
    read(window) {
      const values = readWindow(mapped, subscript, window);
      return classes ? values.map((code) => classes.get(code) ?? NaN) : values;
    },
  }));
}

function mappedVariables(dataset: Dataset): Mapped[] {
  const grids = new Map<string, () => SourceGrid>();
  return [...dataset.variables.values()].flatMap((variable) => {
    const horizontal = variable.type && horizontalOf(variable, dataset);
    if (!horizontal) return [];
    if (!grids.has(horizontal.key)) grids.set(horizontal.key, once(horizontal.build));
    return { variable, horizontal, grid: grids.get(horizontal.key)! };
  });
}

function findFields(dataset: Dataset, { overrides = {}, expected }: SourceOptions): SourceFile {
  const { path } = dataset;
  const maps = mappedVariables(dataset);
  if (maps.length === 0)
    throw new InputError(`${path}: has no variable on a grid of latitudes and longitudes, or on a map`);
  const notes: string[] = [];
  let fields: StoredField[] = [];
  function add(mapped: Mapped, vertical: Vertical, found: Recognised): void {
    const result = fieldsOf(mapped, dataset, vertical, found);
    if (typeof result === "string") notes.push(result);
    else fields = fields.concat(result);
  }
  for (const mapped of maps) {
    const { variable } = mapped;
    for (const vertical of verticalsOf(variable, dataset)) {
      for (const found of recognise(variable.name, aliasesOf(variable), vertical.level, overrides)) {
        add(mapped, vertical, found);
      }
    }
  }
  if (expected && !overrides[expected] && fields.length === 0 && maps.length === 1) {
    const [vertical] = verticalsOf(maps[0].variable, dataset);
    if (vertical && vertical.level !== "pressure") add(maps[0], vertical, { quantity: expected, rank: 0 });
    if (fields.length > 0) notes.push(`${path}: its only variable, ${fields[0].name}, is taken as ${expected}`);
  }
  return { fields, notes, names: maps.map(({ variable }) => variable.name), close: dataset.close };
}

export function netcdfFields(dataset: Dataset, options: SourceOptions): SourceFile {
  try {
    return findFields(dataset, options);
  } catch (error) {
    dataset.close();
    throw error;
  }
}
