/** The variables that output files can hold. */

export interface Variable {
  longName: string;
  /** SI, as UDUNITS spells them. */
  units: string;
  standardName?: string;
  /** MM5's name and units, and how many of its units make one of ours. */
  mm5: { name?: string; units: string; scale?: number };
}

const wind = { units: "m s-1", mm5: { units: "m/s" } };
const temperature = { units: "K", mm5: { units: "K" } };
const mixingRatio = { units: "kg kg-1", mm5: { units: "kg/kg" } };
const pressure = { units: "Pa", mm5: { units: "Pa" } };
const ratio = (name: string): Omit<Variable, "longName"> => ({ units: "1", mm5: { name, units: "(DIMENSIONLESS)" } });
const rain = (name: string): Omit<Variable, "longName"> => ({
  units: "kg m-2",
  mm5: { name, units: "cm", scale: 0.1 },
});

export const VARIABLES: Record<string, Variable> = {
  U: { longName: "wind along the grid's x axis", standardName: "x_wind", ...wind },
  V: { longName: "wind along the grid's y axis", standardName: "y_wind", ...wind },
  W: { longName: "vertical wind", standardName: "upward_air_velocity", ...wind },
  T: { longName: "temperature", standardName: "air_temperature", ...temperature },
  Q: { longName: "water vapour mixing ratio", standardName: "humidity_mixing_ratio", ...mixingRatio },
  PP: { longName: "pressure perturbation", ...pressure },
  CLW: { longName: "cloud water mixing ratio", ...mixingRatio },
  RNW: { longName: "rain water mixing ratio", ...mixingRatio },
  GROUND_T: {
    longName: "ground temperature",
    standardName: "surface_temperature",
    units: "K",
    mm5: { name: "GROUND T", units: "K" },
  },
  RAIN_CON: {
    longName: "accumulated convective rain",
    standardName: "convective_precipitation_amount",
    ...rain("RAIN CON"),
  },
  RAIN_NON: {
    longName: "accumulated non-convective rain",
    standardName: "stratiform_precipitation_amount",
    ...rain("RAIN NON"),
  },
  PSEALVLC: { longName: "sea-level pressure", standardName: "air_pressure_at_mean_sea_level", ...pressure },
  PSTARCRS: { longName: "reference surface pressure less top pressure", ...pressure },
  TERRAIN: { longName: "terrain height", standardName: "surface_altitude", units: "m", mm5: { units: "m" } },
  LAND_USE: { longName: "land-use class", units: "1", mm5: { name: "LAND USE", units: "category" } },
  MAPFACCR: { longName: "map factor at cross points", ...ratio("MAPFACCR") },
  MAPFACDT: { longName: "map factor at dot points", ...ratio("MAPFACDT") },
  CORIOLIS: { longName: "Coriolis parameter", standardName: "coriolis_parameter", units: "s-1", mm5: { units: "1/s" } },
  TSEASFC: { longName: "sea surface temperature", standardName: "sea_surface_temperature", ...temperature },
  SNOWCOVR: { longName: "snow cover", ...ratio("SNOWCOVR") },
  RES_TEMP: { longName: "substrate temperature", units: "K", mm5: { name: "RES TEMP", units: "K" } },
  LATITCRS: { longName: "latitude", standardName: "latitude", units: "degrees_north", mm5: { units: "DEGREES" } },
  LONGICRS: { longName: "longitude", standardName: "longitude", units: "degrees_east", mm5: { units: "DEGREES" } },
  LATITDOT: { longName: "latitude", standardName: "latitude", units: "degrees_north", mm5: { units: "DEGREES" } },
  LONGIDOT: { longName: "longitude", standardName: "longitude", units: "degrees_east", mm5: { units: "DEGREES" } },
};

export function variableNamed(name: string): Variable {
  if (Object.hasOwn(VARIABLES, name)) return VARIABLES[name];
  throw new Error(`${name} is missing from the table of output variables`);
}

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
