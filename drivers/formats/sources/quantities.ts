/** How each quantity is recognised, and what values it can have. */
import { InputError } from "../../common/errors.js";
import { closestName } from "../../common/suggest.js";
import { conversion, knownUnits, type Measure } from "../../common/units.js";
import type { Overrides, Quantity } from "./source.js";

/** Where a variable lies. "unstated" is a horizontal field that does not say. */
export type Level = "pressure" | "2 m" | "10 m" | "surface" | "sea level" | "unstated" | "other";

interface Description {
  measure: Measure;
  /** Anything outside is a wrong unit or an undeclared missing value. */
  range: [number, number];
  level: Level;
  /** Lower-case names, the best first, that mean this quantity unless the variable lies on another level. */
  names: string;
  /** Names that mean it only if the variable is known to lie on its level. */
  onLevel?: string;
}

const TEMPERATURE = "t ta air temp tmp temperature air_temperature";
const HEIGHT = "gh z zg hgt h geopotential_height geopotential geopt";
const U = "u ua uwnd ugrd u-component_of_wind eastward_wind x_wind grid_eastward_wind";
const V = "v va vwnd vgrd v-component_of_wind northward_wind y_wind grid_northward_wind";
const SPECIFIC = "q hus shum spfh qv specific_humidity";
const RELATIVE = "r rh hur rhum relative_humidity";

type Kind = Pick<Description, "measure" | "range">;
const temperature: Kind = { measure: "temperature", range: [100, 400] };
const wind: Kind = { measure: "speed", range: [-300, 300] };
const specific: Kind = { measure: "massRatio", range: [-0.01, 0.1] };
const relative: Kind = { measure: "perCent", range: [-50, 250] };
const pressure: Kind = { measure: "pressure", range: [25e3, 125e3] };

export const QUANTITIES: Record<Quantity, Description> = {
  temperature: { ...temperature, level: "pressure", names: "", onLevel: TEMPERATURE },
  height: { measure: "height", range: [-2e3, 1e5], level: "pressure", names: "", onLevel: HEIGHT },
  u: { ...wind, level: "pressure", names: "", onLevel: U },
  v: { ...wind, level: "pressure", names: "", onLevel: V },
  specificHumidity: { ...specific, level: "pressure", names: "", onLevel: SPECIFIC },
  relativeHumidity: { ...relative, level: "pressure", names: "", onLevel: RELATIVE },
  surfacePressure: {
    ...pressure,
    level: "surface",
    names: "sp ps psfc pressfc surface_air_pressure",
    onLevel: "pres pressure air_pressure",
  },
  seaLevelPressure: {
    ...pressure,
    level: "sea level",
    names:
      "msl prmsl slp psl mslp pressure_reduced_to_msl air_pressure_at_mean_sea_level air_pressure_at_sea_level " +
      "mslet mslma",
    onLevel: "pres pressure",
  },
  temperature2m: { ...temperature, level: "2 m", names: "2t t2m tas tmp2m", onLevel: TEMPERATURE },
  dewPoint2m: {
    ...temperature,
    level: "2 m",
    names: "2d d2m t2mdew",
    onLevel: "dpt dewpoint_temperature dew_point_temperature",
  },
  specificHumidity2m: { ...specific, level: "2 m", names: "2sh sh2 qv2m huss spfh2m", onLevel: SPECIFIC },
  relativeHumidity2m: { ...relative, level: "2 m", names: "2r r2 rh2m hurs", onLevel: RELATIVE },
  u10m: { ...wind, level: "10 m", names: "10u u10 u10m uas ugrd10m", onLevel: U },
  v10m: { ...wind, level: "10 m", names: "10v v10 v10m vas vgrd10m", onLevel: V },
  skinTemperature: {
    ...temperature,
    level: "surface",
    names: "skt ts tmpsfc surface_temperature surface_skin_temperature",
    onLevel: TEMPERATURE,
  },
  seaTemperature: {
    ...temperature,
    level: "surface",
    names: "sst tos analysed_sst wtmp sea_surface_temperature sea_surface_foundation_temperature",
  },
  terrain: {
    measure: "height",
    range: [-12e3, 9e3],
    level: "surface",
    names:
      "orog orography phis hgtsfc surface_altitude surface_geopotential elevation topo rose " +
      "height_above_mean_sea_level z",
    onLevel: `${HEIGHT} gp`,
  },
  landFraction: {
    measure: "fraction",
    range: [-0.01, 1.01],
    level: "surface",
    names:
      "lsm land lsmask landmask landsfc frland sftlf land_cover_0__sea_1__land land_area_fraction land_binary_mask",
  },
  snow: {
    measure: "water",
    range: [-1, 1e6],
    level: "surface",
    names:
      "sdwe weasd sd snw snomas water_equivalent_of_accumulated_snow_depth surface_snow_amount " +
      "lwe_thickness_of_surface_snow_amount",
  },
  snowDepth: {
    measure: "length",
    range: [-0.01, 1e3],
    level: "surface",
    names: "sde snod snodp snd snow_depth surface_snow_thickness",
  },
};

/** Discipline, category and number in GRIB 2, and the WMO's number in GRIB 1, with the units that they prescribe. */
const GRIB_CODES: [second: string, first: number, name: string, units: string][] = [
  ["0.0.0", 11, "t", "K"],
  ["0.0.6", 17, "dpt", "K"],
  ["0.1.0", 51, "q", "kg/kg"],
  ["0.1.1", 52, "r", "%"],
  ["0.1.11", 66, "sde", "m"],
  ["0.1.13", 65, "sdwe", "kg/m2"],
  ["0.2.2", 33, "u", "m/s"],
  ["0.2.3", 34, "v", "m/s"],
  ["0.3.0", 1, "pres", "Pa"],
  ["0.3.1", 2, "prmsl", "Pa"],
  ["0.3.4", 6, "z", "m2/s2"],
  ["0.3.5", 7, "gh", "m"],
  ["2.0.0", 81, "lsm", "1"],
  ["10.3.0", 80, "sst", "K"],
];

export function byGribCode(code: string | number): { name: string; units: string } | undefined {
  const row = GRIB_CODES.find(([second, first]) => code === second || code === first);
  return row && { name: row[2], units: row[3] };
}

const ALL = Object.keys(QUANTITIES) as Quantity[];
const words = (list = ""): string[] => list.split(" ").filter(Boolean);

export interface Recognised {
  quantity: Quantity;
  rank: number;
}

/** What a variable holds, from its own name and then from its other names. An override silences all its rivals. */
export function recognise(name: string, aliases: string[], level: Level, overrides: Overrides): Recognised[] {
  const fits = (quantity: Quantity): boolean => {
    const own = QUANTITIES[quantity].level;
    return level === own || (own !== "pressure" && (level === "unstated" || level === "surface"));
  };
  const claimed = ALL.filter((quantity) => overrides[quantity]?.name === name && fits(quantity));
  if (claimed.length > 0) {
    return claimed.map((quantity) => ({ quantity, rank: level === QUANTITIES[quantity].level ? 0 : 1 }));
  }

  for (const candidate of [name, ...aliases]) {
    for (const quantity of ALL.filter(fits)) {
      const { names, onLevel, level: own } = QUANTITIES[quantity];
      const rank = [...words(names), ...words(level === own ? onLevel : "")].indexOf(candidate.toLowerCase());
      if (rank >= 0) return overrides[quantity] ? [] : [{ quantity, rank }];
    }
  }
  return [];
}

/** Reads the arguments of `--field QUANTITY=NAME[:UNITS]`. */
export function parseOverrides(texts: string[]): Overrides {
  const overrides: Overrides = {};
  for (const text of texts) {
    const refuse = (cause: string): never => {
      throw new InputError(`--field ${text}: ${cause}`);
    };
    const [, key, name, units] = /^([^=]+)=([^:]+)(?::(.+))?$/.exec(text) ?? refuse("write QUANTITY=NAME[:UNITS]");
    const quantity = ALL.find((each) => each.toLowerCase() === key.toLowerCase());
    if (!quantity) {
      const near = closestName(key, ALL);
      return refuse(`${key} is not a quantity; ${near ? `did you mean ${near}?` : `they are ${ALL.join(", ")}`}`);
    }
    const { measure } = QUANTITIES[quantity];
    if (overrides[quantity]) refuse(`${quantity} is named twice`);
    if (units && !conversion(measure, units)) refuse(`the units must be one of ${knownUnits(measure).join(", ")}`);
    overrides[quantity] = { name, units };
  }
  return overrides;
}
