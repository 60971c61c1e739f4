/** One scalar datum, as plain data. Units are SI, but for angles (degrees) and what `KINDS` says of values. */
export interface Observation {
  /** A name in `KINDS`, or that of a user's operator. */
  kind: string;
  /** What made it: one of `PLATFORMS`, or any other name. Only `surface` changes how it is simulated. */
  platform: string;
  /** Empty if unknown. */
  station: string;
  /** For rainfall, the end of the period. */
  date: Date;
  /** Of the datum itself: for a radar, of the gate. */
  latitude: number;
  longitude: number;
  /** Pa. If there is a height too, the pressure places it, unless the kind is placed by height. */
  pressure?: number;
  /** Above sea level, m. */
  height?: number;
  /** Of the station's ground above sea level, m. At the surface it defaults to `height`, then to the model's ground. */
  elevation?: number;
  value: number;
  /** A standard deviation, in the value's units. */
  error?: number;
  /** Of a radar's beam at the gate: clockwise from north, and up from the horizontal (by default 0). */
  azimuth?: number;
  tilt?: number;
  /** Over which rain accumulated, s. */
  period?: number;
  /** The name of a radiometer's channel, and the zenith angle of its view at the ground (by default 0). */
  channel?: string;
  zenith?: number;
}

export const PLATFORMS = ["radiosonde", "aircraft", "surface", "gps", "radar", "gauge", "satellite"] as const;

/** Whether wind, temperature or humidity was measured on a station's mast, and not in the free air. */
export function isAtSurface({ platform, pressure, height }: Observation): boolean {
  return platform === "surface" || (pressure === undefined && height === undefined);
}
