/** Gridded data as the rest of the product sees it, whatever the format, grid, names and units of its files. */

/** On pressure levels. */
export type UpperQuantity =
  | "temperature" // K
  | "height" // geopotential metres
  | "u" // m/s
  | "v"
  | "specificHumidity" // kg/kg
  | "relativeHumidity"; // per cent

export type SurfaceQuantity =
  | "surfacePressure" // Pa, at the height of the data's own terrain
  | "seaLevelPressure" // Pa
  | "temperature2m" // K
  | "dewPoint2m" // K
  | "specificHumidity2m" // kg/kg
  | "relativeHumidity2m" // per cent
  | "u10m" // m/s
  | "v10m"
  | "skinTemperature" // K
  | "seaTemperature" // K
  | "terrain" // m
  | "landFraction" // 0 to 1
  | "snow" // water equivalent, kg/m²
  | "snowDepth"; // m

export type Quantity = UpperQuantity | SurfaceQuantity;

/** Which field of a quantity. */
export interface Slice {
  /** Milliseconds since 1970 UTC. Left out, the earliest is taken. */
  time?: number;
  /** In Pa, for an upper quantity. */
  pressure?: number;
}

/** Places in degrees, in either convention of longitude. Pass the same object each time: work on it is cached. */
export interface Points {
  latitudes: ArrayLike<number>;
  longitudes: ArrayLike<number>;
  /** The distance between neighbours in metres. Given this, each value is the mean over a cell of that size. */
  cellSize?: number;
}

export interface Sampling {
  /** By default cubic, but linear for terrain, land fraction, snow, and skin and sea temperature. */
  method?: "cubic" | "linear";
  /**
   * What a point gets if all the data around it are missing: NaN (the default; a level below the ground), or the
   * nearest value that is there (a sea field at the coast), which is NaN only if there is none nearby.
   */
  missing?: "nan" | "nearest";
  /** Raises the data to this before they are interpolated: 0 takes the depths out of a relief. */
  atLeast?: number;
}

/** Each method that reads throws an `InputError` that names file and cause: no such field, points outside the data. */
export interface Sources {
  has(quantity: Quantity, slice?: Slice): boolean;
  /** Rising. Empty if the quantity is absent or has no time. */
  times(quantity: Quantity): number[];
  /** The levels in Pa, from the ground up. */
  pressures(quantity: UpperQuantity, time?: number): number[];
  /** For reports, as "t in era5.nc". */
  origin(quantity: Quantity): string;
  /** Whether the quantity's grid holds all these points. It reads no field. */
  covers(quantity: Quantity, points: Points): boolean;
  /** The middle of the quantity's grid, its north-south step in metres, and whether it goes round the earth. */
  extent(quantity: Quantity): { latitude: number; longitude: number; spacing: number; global: boolean };
  sample(
    quantity: Exclude<Quantity, "u" | "v" | "u10m" | "v10m">,
    slice: Slice,
    points: Points,
    sampling?: Sampling,
  ): Float64Array;
  /** The wind at a pressure level, or at 10 m if the slice has none. */
  wind(slice: Slice, points: Points, sampling?: Sampling): { east: Float64Array; north: Float64Array };
  /** What was assumed or left out so far, to be told to the user. It grows as fields are read. */
  readonly notes: readonly string[];
  close(): void;
}

/** The user's word on which variable (or GRIB short name) holds a quantity, and on its units. */
export type Overrides = Partial<Record<Quantity, { name: string; units?: string }>>;

export interface SourceOptions {
  overrides?: Overrides;
  /** What the files were given for. If no variable is recognised as that and there is only one, it is taken. */
  expected?: SurfaceQuantity;
}
