/** The times and levels of a netCDF variable. */
import { InputError } from "../../../common/errors.js";
import { conversion } from "../../../common/units.js";
import { coordinatesOf, readWhole, stridesOf, text, type Dataset, type Variable } from "../../netcdf/dataset.js";
import type { Level } from "../quantities.js";
import { duration, timeDecoder } from "./time.js";

/** A coordinate, as a function of a variable's subscripts. */
export interface Axis<T> {
  dimensions: string[];
  at(subscript: number[]): T;
}

export const CONSTANT: Axis<undefined> = { dimensions: [], at: () => undefined };

function axisOf(
  coordinate: Variable,
  variable: Variable,
  path: string,
  convert: (stored: number) => number,
): Axis<number> {
  const values = readWhole(coordinate, path).map(convert);
  const { dimensions, shape } = coordinate;
  const strides = stridesOf(shape);
  const places = dimensions.map((name) => variable.dimensions.indexOf(name));
  return { dimensions, at: (subscript) => values[places.reduce((sum, d, n) => sum + subscript[d] * strides[n], 0)] };
}

/** How producers say where a field without a vertical coordinate lies: in its name, or in an attribute. */
const LEVEL_WORDS: [RegExp, Level][] = [
  [/^2 m$|_2maboveground$/, "2 m"],
  [/^10 m$|_10maboveground$/, "10 m"],
  [/^(meanSea|(Mean )?Sea Level)$|_(msl|meansealevel|MSL|L101_\w+)$/, "sea level"],
  [/^[Ss]urface$|_(surface|SFC|L1_\w+)$/, "surface"],
  [/^isobaricIn/, "other"],
];

export interface Vertical {
  level: Level;
  /** In Pa on pressure levels; at other levels, whether a subscript is on it. */
  pressure: Axis<number | undefined>;
  holds: Axis<boolean>;
}

/** A variable on heights above the ground may lie at both 2 m and 10 m. */
export function verticalsOf(variable: Variable, dataset: Dataset): Vertical[] {
  const coordinates = coordinatesOf(variable, dataset);
  const everywhere = { dimensions: [], at: () => true };
  for (const coordinate of coordinates.filter(({ shape }) => shape.length < 2)) {
    const [scale] = conversion("pressure", text(coordinate, "units")) ?? [];
    if (!scale) continue;
    // Layers that are counted from the ground have units of pressure too.
    if (/difference|from_?ground|layer/i.test(coordinate.name)) return [];
    const pressure = axisOf(coordinate, variable, dataset.path, (stored) => {
      if (stored > 0 && stored * scale < 120e3) return Number((stored * scale).toPrecision(6));
      throw new InputError(`${dataset.path}: ${coordinate.name} holds ${stored}, which is not a level in its units`);
    });
    return [{ level: "pressure", pressure, holds: everywhere }];
  }
  const height = coordinates.find(
    (each) => /^(height|lv_HTGL)/.test(each.name) && conversion("length", text(each, "units"))?.[0] === 1,
  );
  if (height) {
    const { dimensions, at } = axisOf(height, variable, dataset.path, (stored) => stored);
    return ([2, 10] as const).map((metres) => ({
      level: `${metres} m`,
      pressure: CONSTANT,
      holds: { dimensions, at: (subscript) => at(subscript) === metres },
    }));
  }
  // The NCEP/NCAR reanalysis calls its lowest sigma level the surface.
  const words = [variable.name, text(variable, "GRIB_typeOfLevel"), text(variable, "level_desc")];
  const stated = LEVEL_WORDS.find(([pattern]) => words.some((word) => pattern.test(word ?? "")))?.[1];
  const level = /sigma/i.test(text(variable, "long_name") ?? "") ? "other" : (stated ?? "unstated");
  return [{ level, pressure: CONSTANT, holds: everywhere }];
}

function timeCoordinate(variable: Variable, dataset: Dataset): Variable | undefined {
  const dated = coordinatesOf(variable, dataset).filter((each) => /\ssince\s/i.test(text(each, "units") ?? ""));
  return (
    dated.find((each) => each.name === "valid_time") ??
    dated.find((each) => text(each, "standard_name") === "time") ??
    dated.find((each) => !isStart(each)) ??
    dated[0]
  );
}

const isStart = (time: Variable): boolean => text(time, "standard_name") === "forecast_reference_time";

/** When each field is valid: the time itself, or the start of a forecast and its step. */
export function timesOf(variable: Variable, dataset: Dataset): Axis<number | undefined> {
  const { path } = dataset;
  const coordinates = coordinatesOf(variable, dataset);
  const time = timeCoordinate(variable, dataset);
  if (!time) {
    const undated = coordinates.find(({ name }) => /^(valid_)?time\d*$/i.test(name));
    if (!undated) return CONSTANT;
    throw new InputError(`${path}: ${undated.name} needs units such as "hours since 2000-01-01"`);
  }
  const decode = timeDecoder(text(time, "units")!, text(time, "calendar"), `${path}: ${time.name}`);
  const start = axisOf(time, variable, path, decode);
  const step = coordinates.find(
    (each) => text(each, "standard_name") === "forecast_period" || /^(step|forecast_time\d*)$/.test(each.name),
  );
  if (!step || time.name === "valid_time" || text(time, "standard_name") === "time") return start;
  const lead = axisOf(step, variable, path, (stored) => {
    const milliseconds = stored * (duration(text(step, "units")) ?? NaN);
    if (Math.abs(milliseconds) < 1e12) return Math.round(milliseconds);
    throw new InputError(`${path}: ${step.name} must be a forecast step in days, hours, minutes or seconds`);
  });
  return { dimensions: [...start.dimensions, ...lead.dimensions], at: (at) => start.at(at) + lead.at(at) };
}

/** The dimension of a climatology's twelve months, which are taken to begin with January. */
export function monthDimension(variable: Variable, dataset: Dataset): string | undefined {
  return variable.dimensions.find((name, d) => {
    const { attributes = {} } = dataset.variables.get(name) ?? {};
    const cyclic = "climatology" in attributes || "climo_period" in attributes;
    const yearless = /since\s+0+-/.test(String(attributes.units));
    return variable.shape[d] === 12 && (cyclic || yearless || /^month/i.test(name));
  });
}
