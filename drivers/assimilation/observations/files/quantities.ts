/** What the columns of a table can hold, and the names that they usually go by. */
import { isUnit, type Dimension, type Telltales } from "./units.js";

interface Definition {
  /** Besides its own, in lower case and without separators. NAME:UNIT is a name that implies its unit. */
  names: string;
  /** None for text and for pure numbers. */
  dimension?: Dimension;
  /** The unit where none is stated, if only one is in use. */
  usual?: string;
  telltales?: Telltales;
  /** A further name for it in --units. */
  family?: string;
}

const temperature = {
  dimension: "temperature",
  telltales: { K: [170, 350] },
  family: "temperature",
} satisfies Partial<Definition>;
const wind = { dimension: "speed", family: "wind" } satisfies Partial<Definition>;
const angle = { dimension: "angle", usual: "degrees" } satisfies Partial<Definition>;
const barometer = {
  dimension: "pressure",
  telltales: { Pa: [5e4, 11e4], hPa: [820, 1100], kPa: [82, 110], inHg: [24, 32] },
  family: "pressure",
} satisfies Partial<Definition>;

/** What instruments measure, in the order in which it is read. */
export const MEASURED = {
  temperature: { ...temperature, names: "t temp airtemperature airtemp tair ta t2 t2m tmp tmpf:F tmpc:C tmpk:K" },
  dewPoint: { ...temperature, names: "td dewpt dewp dpt dwpt dewpointtemperature td2 d2m dwpf:F dwpc:C dwpk:K" },
  relativeHumidity: { names: "rh relh relhum humidity", dimension: "perCent", telltales: { "%": [2, 110] } },
  mixingRatio: {
    names: "q qv qvapor mixr humiditymixingratio",
    dimension: "massRatio",
    telltales: { "g/kg": [0.1, 50] },
  },
  specificHumidity: { names: "spfh shum", dimension: "massRatio", telltales: { "g/kg": [0.1, 50] } },
  speed: { ...wind, names: "windspeed wspd spd ws ff sknt:kt smps:m/s" },
  direction: { ...angle, names: "winddirection windfromdirection winddir wdir dir wd drct" },
  u: { ...wind, names: "uwind windu uwnd ugrd u10 eastwardwind zonalwind" },
  v: { ...wind, names: "vwind windv vwnd vgrd v10 northwardwind meridionalwind" },
  surfacePressure: { ...barometer, names: "stationpressure surfaceairpressure psfc ps sp qfe" },
  seaLevelPressure: { ...barometer, names: "slp mslp pmsl prmsl meansealevelpressure airpressureatsealevel qff" },
  altimeter: { ...barometer, names: "altimetersetting alti qnh" },
  precipitableWater: { names: "pw pwv pwat ipw iwv tpw tcwv", dimension: "water" },
  refractivity: { names: "refrac", dimension: "refractivity", usual: "N" },
  radialVelocity: { ...wind, names: "radialwind dopplervelocity vr vrad" },
  reflectivity: { names: "dbz dbzh refl", dimension: "reflectivity", usual: "dBZ" },
  rainfall: { names: "rain precipitation precip prcp accumulatedrainfall p01i:in p01m:mm", dimension: "water" },
  brightnessTemperature: { names: "tb bt", dimension: "temperature", telltales: { K: [130, 350] } },
} satisfies Record<string, Definition>;

/** The numbers that say where and how. */
export const COORDINATES = {
  latitude: { ...angle, names: "lat slat stationlatitude" },
  longitude: { ...angle, names: "lon long lng slon stationlongitude" },
  pressure: {
    ...barometer,
    names: "p pres press airpressure pressurelevel plev",
    telltales: { Pa: [2000, 11e4], hPa: [120, 1100] },
  },
  height: { names: "z hght hgt altitude alt geopotentialheight", dimension: "height", family: "height" },
  elevation: {
    names: "elev selv stationelevation stationheight stationaltitude",
    dimension: "height",
    family: "height",
  },
  azimuth: { ...angle, names: "az azimuthangle" },
  tilt: { ...angle, names: "elevationangle beamelevation" },
  zenith: { ...angle, names: "zenithangle satellitezenithangle" },
  period: { names: "accumulationperiod duration", dimension: "duration" },
} satisfies Record<string, Definition>;

const OTHERS = {
  station: { names: "stationid stid stn id site siteid icao wmo wmoid callsign" },
  platform: { names: "reporttype" },
  channel: { names: "chan" },
  time: { names: "datetime timestamp valid validtime obstime observationtime epoch" },
  date: { names: "validdate obsdate yyyymmdd" },
  year: { names: "yr yyyy" },
  month: { names: "mon mo" },
  day: { names: "dy" },
  hour: { names: "hr hh" },
  minute: { names: "min mn" },
  second: { names: "sec" },
  kind: { names: "variable var parameter quantity" },
  value: { names: "observed observation obs" },
  units: { names: "unit" },
  error: { names: "err obserror observationerror uncertainty" },
} satisfies Record<string, Definition>;

export type Measured = keyof typeof MEASURED;
export type Coordinate = keyof typeof COORDINATES;
export type Quantity = Measured | Coordinate | keyof typeof OTHERS;

export const QUANTITIES: Record<Quantity, Definition> = { ...MEASURED, ...COORDINATES, ...OTHERS };

export const isMeasured = (quantity: string): quantity is Measured => Object.hasOwn(MEASURED, quantity);

/** What a row of a long table can name as its kind: a measurement, or a level observed at the other kind of level. */
export const isObservable = (quantity: string): quantity is Measured | "pressure" | "height" =>
  isMeasured(quantity) || quantity === "pressure" || quantity === "height";

export const plainName = (name: string): string =>
  name
    .normalize("NFKC")
    .toLowerCase()
    .replace(/[\s_.-]/g, "");

export interface Meaning {
  quantity: Quantity;
  unit?: string;
}

const BY_NAME = new Map<string, Meaning>(
  Object.entries(QUANTITIES).flatMap(([quantity, { names }]) =>
    [plainName(quantity), ...names.split(" ")].map((entry): [string, Meaning] => {
      const [name, unit] = entry.split(":");
      return [name, { quantity: quantity as Quantity, unit }];
    }),
  ),
);

/** The name and the unit in "T (°C)", "T [K]", 'T[unit="K"]', "speed/kt", "T in K" or "temp_degC". */
export function splitHeading(heading: string): { name: string; unit?: string } {
  const bracketed = /^(.+?)[([](?:units?=)?"?([^"]*)"?[)\]]$/.exec(heading.normalize("NFKC"));
  if (bracketed) return { name: bracketed[1], unit: bracketed[2].trim() || undefined };
  if (BY_NAME.has(plainName(heading))) return { name: heading };
  for (const { index, 0: gap } of heading.matchAll(/ in |[\s_/,]+/g)) {
    const [name, unit] = [heading.slice(0, index), heading.slice(index + gap.length)];
    if (isUnit(unit) || /^(utc|gmt)$/i.test(unit)) return { name, unit };
  }
  return { name: heading };
}

export function meaningOf(heading: string): Meaning | undefined {
  const { name, unit } = splitHeading(heading);
  const known = BY_NAME.get(plainName(name).replace("date/time", "datetime"));
  return known && { quantity: known.quantity, unit: unit ?? known.unit };
}
