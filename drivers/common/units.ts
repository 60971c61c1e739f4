/** The spellings of units, and the way from each to the product's own. */

/** The value in the product's units is scale × stored + offset. */
export type Conversion = readonly [scale: number, offset?: number];

/** Defines the geopotential metre, whatever gravity the model uses. */
const STANDARD_GRAVITY = 9.80665;

/** Each key lists spellings as `plain` leaves them, the first of which is shown in messages. */
export type UnitTable = Record<string, Conversion>;

const UNITS = {
  temperature: {
    "K kelvin kelvins degk degreek degreesk degreekelvin degreeskelvin": [1],
    "degC c °c celsius degreec degreesc degreecelsius degreescelsius degcelsius": [1, 273.15],
  },
  height: {
    "m gpm meter meters metre metres geopotentialmeter geopotentialmeters": [1],
    "dam gpdm": [10],
    km: [1000],
    "ft feet": [0.3048],
    "m2/s2 m2s-2 j/kg jkg-1": [1 / STANDARD_GRAVITY],
  },
  length: { "m meter meters metre metres": [1], cm: [0.01], mm: [0.001], "km kilometer kilometers": [1000] },
  speed: {
    "m/s ms-1 m/sec meter/second meters/second metre/second metres/second meterspersecond": [1],
    "knots knot kt kts": [1852 / 3600],
    "km/h kmh-1": [1 / 3.6],
  },
  pressure: {
    "Pa pascal pascals": [1],
    "hPa mb mbar millibar millibars hectopascal hectopascals": [100],
    kPa: [1000],
  },
  massRatio: { "kg/kg kgkg-1 g/g 1": [1], "g/kg gkg-1 grams/kg": [0.001] },
  perCent: { "% percent": [1], "1 fraction 0-1 (0-1)": [100] },
  fraction: { "1 fraction proportion 0-1 (0-1) none dimensionless": [1], "% percent": [0.01] },
  water: { "kg/m2 kgm-2 mm": [1], "m mofwaterequivalent": [1000] },
} as const satisfies Record<string, UnitTable>;

export type Measure = keyof typeof UNITS;

/** NFKC flattens superscripts, but would make a letter of the ordinal sign that often stands for degrees. */
const plain = (units: string): string =>
  units
    .replace(/[º˚]/g, "°")
    .normalize("NFKC")
    .replaceAll("−", "-")
    .toLowerCase()
    .replace(/[\s_*^+·.]/g, "");

export function conversionIn(table: UnitTable, units: string): Conversion | undefined {
  const spelling = plain(units);
  return Object.entries(table).find(([spellings]) => spellings.toLowerCase().split(" ").includes(spelling))?.[1];
}

export const unitsIn = (table: UnitTable): string[] => Object.keys(table).map((key) => key.split(" ")[0]);

export function conversion(measure: Measure, units: string | undefined): Conversion | undefined {
  return units === undefined ? undefined : conversionIn(UNITS[measure], units);
}

export const knownUnits = (measure: Measure): string[] => unitsIn(UNITS[measure]);

/** The units of a quotient, as "K s m-1" from "K" and "m s-1". */
export function quotientUnits(numerator: string, denominator: string): string {
  const powers = new Map<string, number>();
  for (const [units, sign] of [
    [numerator, 1],
    [denominator, -1],
  ] as const) {
    for (const [, unit, power = 1, divisor = 1] of units.matchAll(/([A-Za-z]+)(-?[\d.]+)?(?:\/(\d+))?/g)) {
      const sum = (powers.get(unit) ?? 0) + (sign * Number(power)) / Number(divisor);
      powers.set(unit, Number(sum.toFixed(6)));
    }
  }
  const factors = [...powers].filter(([, power]) => power !== 0).sort(([, a], [, b]) => b - a);
  return factors.map(([unit, power]) => (power === 1 ? unit : `${unit}${power}`)).join(" ") || "1";
}
