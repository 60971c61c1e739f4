/** The units that observations come in, and what their values alone can tell of them. */
import { conversion, conversionIn, knownUnits, unitsIn } from "../../../common/units.js";
import type { Conversion, Measure, UnitTable } from "../../../common/units.js";

/** Units of gridded data, if any, and those that only observations use. */
const DIMENSIONS = {
  temperature: [
    "temperature",
    { "degF f °f fahrenheit degreef degreesf degreesfahrenheit": [5 / 9, 459.67 * (5 / 9)] },
  ],
  pressure: ["pressure", { "inHg in": [3386.389], mmHg: [133.3224] }],
  height: ["height", { "m masl mamsl mmsl": [1] }],
  speed: ["speed", { "m/s mps": [1], "knots kn": [1852 / 3600], "km/h kmh kph": [1 / 3.6], "mph mi/h": [0.44704] }],
  massRatio: ["massRatio", {}],
  perCent: ["perCent", { "% pct": [1] }],
  water: ["water", { cm: [10], "in inch inches": [25.4] }],
  angle: [
    undefined,
    {
      "degrees degree deg ° degreesnorth degreeseast degn dege °n °e degreestrue": [1],
      "rad radians": [180 / Math.PI],
    },
  ],
  duration: [undefined, { "s sec seconds": [1], "min minutes": [60], "h hr hours hour": [3600] }],
  refractivity: [undefined, { "N n-units nunits": [1] }],
  reflectivity: [undefined, { dBZ: [1] }],
} as const satisfies Record<string, readonly [Measure | undefined, UnitTable]>;

export type Dimension = keyof typeof DIMENSIONS;

export function unitConversion(dimension: Dimension, unit: string): Conversion | undefined {
  const [measure, own] = DIMENSIONS[dimension];
  return conversionIn(own, unit) ?? (measure && conversion(measure, unit));
}

export function unitsOf(dimension: Dimension): string[] {
  const [measure, own] = DIMENSIONS[dimension];
  return [...new Set([...(measure ? knownUnits(measure) : []), ...unitsIn(own)])];
}

export const isUnit = (text: string): boolean =>
  Object.keys(DIMENSIONS).some((dimension) => unitConversion(dimension as Dimension, text));

/** For each unit, the range in which a column's upper quartile could be in no other. */
export type Telltales = Record<string, [least: number, most: number]>;

export function evidentUnit(telltales: Telltales, values: number[]): string | undefined {
  const quartile = Float64Array.from(values).sort()[Math.floor(0.75 * (values.length - 1))];
  return Object.entries(telltales).find(([, [least, most]]) => quartile >= least && quartile <= most)?.[0];
}
