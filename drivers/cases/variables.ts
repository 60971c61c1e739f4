/** The one table of variables. Layouts, files, checks, scales, boundaries and reports all follow from it. */
import { hasGround, type Fields, type Options } from "../../model/state.js";
import type { Atmosphere, Field } from "./case.js";

type Bounds = [least: number, most: number];

/** Something that files can hold. */
export interface Variable {
  longName: string;
  /** SI, as UDUNITS spells them. */
  units: string;
  standardName?: string;
  /** MM5's names for it and for its boundary strips where they are not ours, its units, and how many make one of ours. */
  mm5: { name?: string; strips?: string; units: string; scale?: number };
  /** On crosses if absent. */
  points?: "dot" | "cross";
  /** In an input file, a value beyond these means wrong units or a fill value. */
  possible?: Bounds;
}

/** A variable that the model steps forward, and so a part of every control and state of a run that carries it. */
export interface Predicted extends Variable {
  name: string;
  /** In the model's records. */
  key: keyof Fields;
  points: "dot" | "cross";
  levels?: "layer" | "interface";
  /** Water is never negative, and counts in the water budget. */
  water?: "vapour" | "condensate";
  /** Every run carries a variable that lacks this. */
  isCarried?: (options: Options) => boolean;
  /** Whether the case's lateral boundaries drive it. */
  isDriven: (options: Options) => boolean;
  /** No weather comes near these bounds, and an instability passes them within a few steps. */
  plausible: Bounds;
  /** Changes of this size in different variables matter about equally to the weather. */
  typicalChange: number;
  /** Round figures of our own for the error of a short operational forecast, at `ERROR_PRESSURES`. */
  typicalErrors: number[];
  /** The setting that leaves it unobserved. */
  excludedBy?: `NOT_${"UU" | "VV" | "WW" | "TT" | "PP" | "QQ" | "TG"}`;
}

/** Pa */
export const ERROR_PRESSURES = [100, 200, 300, 500, 700, 850, 1000].map((hectopascals) => 100 * hectopascals);

type Some<Keys extends keyof Predicted = never> = Pick<Predicted, "units" | "mm5" | "possible" | Keys>;

const speed: Some = { units: "m s-1", mm5: { units: "m/s" } };
const temperature: Some = { units: "K", mm5: { units: "K" }, possible: [100, 400] };
const pressure: Some = { units: "Pa", mm5: { units: "Pa" } };
const ratio = (possible: Bounds): Some => ({ units: "1", mm5: { units: "(DIMENSIONLESS)" }, possible });
const rain = (name: string): Some => ({ units: "kg m-2", mm5: { name, units: "cm", scale: 0.1 } });
const height: Some = { units: "m", mm5: { units: "m" }, possible: [-1e3, 1e4] };
const vorticity: Some = { units: "s-1", mm5: { units: "1/s" }, possible: [-1.5e-4, 1.5e-4] };
const degrees = (units: string, most: number): Some => ({ units, mm5: { units: "DEGREES" }, possible: [-most, most] });
const latitude = { longName: "latitude", standardName: "latitude", ...degrees("degrees_north", 90) };
const longitude = { longName: "longitude", standardName: "longitude", ...degrees("degrees_east", 360) };

const inLayers = { points: "cross", levels: "layer", isDriven: () => true } as const;
const mixingRatio: Some<"plausible"> = {
  units: "kg kg-1",
  mm5: { units: "kg/kg" },
  possible: [-0.01, 0.2],
  plausible: [-1, 1],
};

const wind = (name: "U" | "V", key: "u" | "v", axis: string): Predicted => ({
  name,
  key,
  longName: `wind along the grid's ${axis} axis`,
  standardName: `${axis}_wind`,
  ...speed,
  ...inLayers,
  points: "dot",
  excludedBy: name === "U" ? "NOT_UU" : "NOT_VV",
  possible: [-400, 400],
  plausible: [-300, 300],
  typicalChange: 1,
  typicalErrors: [2.5, 3, 3.2, 2.6, 2.2, 2, 1.8],
});

const condensate = (name: string, key: keyof Fields, strips: string, what: string): Predicted => ({
  name,
  key,
  longName: `${what} mixing ratio`,
  water: "condensate",
  ...mixingRatio,
  ...inLayers,
  mm5: { ...mixingRatio.mm5, strips },
  isCarried: (options) => options.explicitMoisture,
  isDriven: (options) => options.drivenCondensate,
  typicalChange: 1e-5,
  typicalErrors: [1e-5, 1e-5, 3e-5, 1e-4, 1e-4, 1e-4, 1e-4],
});

/** In the order that they have in controls and states, on which stored restart files depend. */
export const PREDICTED: Predicted[] = [
  wind("U", "u", "x"),
  wind("V", "v", "y"),
  {
    name: "W",
    key: "w",
    longName: "vertical wind",
    standardName: "upward_air_velocity",
    ...speed,
    points: "cross",
    levels: "interface",
    isDriven: () => false,
    excludedBy: "NOT_WW",
    possible: [-200, 200],
    plausible: [-150, 150],
    typicalChange: 0.01,
    typicalErrors: [0.02, 0.03, 0.05, 0.06, 0.06, 0.05, 0.03],
  },
  {
    name: "T",
    key: "t",
    longName: "temperature",
    standardName: "air_temperature",
    ...temperature,
    ...inLayers,
    excludedBy: "NOT_TT",
    plausible: [100, 400],
    typicalChange: 1,
    typicalErrors: [1.5, 1.3, 1, 0.9, 1, 1.2, 1.5],
  },
  {
    name: "PP",
    key: "pp",
    longName: "pressure perturbation",
    ...pressure,
    ...inLayers,
    excludedBy: "NOT_PP",
    possible: [-5e4, 5e4],
    plausible: [-5e4, 5e4],
    typicalChange: 100,
    typicalErrors: [30, 50, 60, 70, 80, 90, 100],
  },
  {
    name: "Q",
    key: "q",
    longName: "water vapour mixing ratio",
    standardName: "humidity_mixing_ratio",
    ...mixingRatio,
    ...inLayers,
    water: "vapour",
    isCarried: (options) => options.moist,
    excludedBy: "NOT_QQ",
    typicalChange: 1e-4,
    typicalErrors: [2e-6, 2e-5, 1e-4, 4e-4, 8e-4, 1e-3, 1e-3],
  },
  condensate("CLW", "clw", "QC", "cloud water"),
  condensate("RNW", "rnw", "QR", "rain water"),
  {
    name: "GROUND_T",
    key: "tg",
    longName: "ground temperature",
    standardName: "surface_temperature",
    ...temperature,
    mm5: { name: "GROUND T", units: "K" },
    plausible: [100, 400],
    points: "cross",
    isCarried: hasGround,
    isDriven: () => false,
    excludedBy: "NOT_TG",
    typicalChange: 1,
    typicalErrors: ERROR_PRESSURES.map(() => 2),
  },
];

const namesWhere = (test: (variable: Predicted) => unknown): string[] => PREDICTED.filter(test).map(({ name }) => name);

/** Every run carries these. */
export const DYNAMIC = namesWhere(({ isCarried }) => !isCarried);
export const WATER = namesWhere(({ water }) => water);

/** A case may lack these. */
export const CONDENSATES = PREDICTED.filter(({ water }) => water === "condensate") as (Predicted & {
  key: keyof Atmosphere;
})[];

export const VARIABLES: Record<string, Variable> = {
  ...Object.fromEntries(PREDICTED.map((variable) => [variable.name, variable])),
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
  PSTARCRS: { longName: "reference surface pressure less top pressure", ...pressure, possible: [1e3, 1.2e5] },
  TERRAIN: { longName: "terrain height", standardName: "surface_altitude", ...height },
  LAND_USE: { longName: "land-use class", units: "1", mm5: { name: "LAND USE", units: "category" } },
  MAPFACCR: { longName: "map factor at cross points", ...ratio([0.01, 100]) },
  MAPFACDT: { longName: "map factor at dot points", ...ratio([0.01, 100]), points: "dot" },
  CORIOLIS: { longName: "Coriolis parameter", standardName: "coriolis_parameter", ...vorticity, points: "dot" },
  TSEASFC: { longName: "sea surface temperature", standardName: "sea_surface_temperature", ...temperature },
  SNOWCOVR: { longName: "snow cover", ...ratio([-0.5, 1.5]) },
  RES_TEMP: { longName: "substrate temperature", ...temperature, mm5: { name: "RES TEMP", units: "K" } },
  LATITCRS: latitude,
  LONGICRS: longitude,
  LATITDOT: { ...latitude, points: "dot" },
  LONGIDOT: { ...longitude, points: "dot" },
};

export function variableNamed(name: string): Variable {
  if (Object.hasOwn(VARIABLES, name)) return VARIABLES[name];
  throw new Error(`${name} is missing from the table of variables`);
}

export const predictedNamed = (name: string): Predicted | undefined => PREDICTED.find((each) => each.name === name);

export const isAtDots = (name: string): boolean => VARIABLES[name]?.points === "dot";

/** From the field of each variable that has levels. Only a condensate may have none. */
export function atmosphereOf(fieldOf: (variable: Predicted) => Field | undefined): Atmosphere {
  const fields = PREDICTED.filter(({ levels }) => levels).map((variable) => [variable.key, fieldOf(variable)]);
  return Object.fromEntries(fields.filter(([, field]) => field));
}
