/** MM5's three conformal maps of the sphere. Angles are in degrees, and lengths in metres. */

import { EARTH_RADIUS } from "../../model/constants.js";

export const RADIANS = Math.PI / 180;
/** Along a great circle. */
export const METRES_PER_DEGREE = EARTH_RADIUS * RADIANS;

export interface Projection {
  kind: "lambert" | "polar" | "mercator";
  /** The origin of the plane. Its meridian runs along the y axis. */
  centreLatitude: number;
  centreLongitude: number;
  /** Where the map factor is 1; negative in the south. Polar and Mercator maps use only the first. */
  trueLatitudes: [number, number];
}

export interface ProjectedMap {
  toPlane(latitude: number, longitude: number): { x: number; y: number };
  /** Longitudes come back between -180 and 180. */
  toSphere(x: number, y: number): { latitude: number; longitude: number };
  /** Length on the map over length on the earth. */
  mapFactor(latitude: number): number;
  /** The angle a, in radians, for which east = u cos a - v sin a and north = v cos a + u sin a. */
  rotation(longitude: number): number;
  /** The angle between two meridians on the map over their difference in longitude. */
  cone: number;
}

export function projectedMap(projection: Projection): ProjectedMap {
  return projection.kind === "mercator" ? cylinder(projection) : cone(projection);
}

export const wrapLongitude = (degrees: number): number => degrees - 360 * Math.round(degrees / 360);

/** Mercator's ordinate on the unit sphere, and its inverse. */
const isometric = (latitude: number): number => Math.asinh(Math.tan(latitude * RADIANS));
const fromIsometric = (ordinate: number): number => Math.atan(Math.sinh(ordinate)) / RADIANS;

const parallelRadius = (latitude: number): number => EARTH_RADIUS * Math.cos(latitude * RADIANS);

function cylinder({ centreLatitude, centreLongitude, trueLatitudes }: Projection): ProjectedMap {
  const radius = parallelRadius(trueLatitudes[0]);
  return {
    cone: 0,
    toPlane: (latitude, longitude) => ({
      x: radius * wrapLongitude(longitude - centreLongitude) * RADIANS,
      y: radius * (isometric(latitude) - isometric(centreLatitude)),
    }),
    toSphere: (x, y) => ({
      latitude: fromIsometric(y / radius + isometric(centreLatitude)),
      longitude: wrapLongitude(centreLongitude + x / radius / RADIANS),
    }),
    mapFactor: (latitude) => radius / parallelRadius(latitude),
    rotation: () => 0,
  };
}

/** The cone factor, signed: negative where the apex is the south pole. */
function signedCone({ kind, trueLatitudes: [first, second] }: Projection): number {
  if (kind === "polar") return Math.sign(first);
  if (Math.abs(first - second) < 1e-6) return Math.sin(first * RADIANS);
  return Math.log(parallelRadius(first) / parallelRadius(second)) / (isometric(second) - isometric(first));
}

/** With n and the distance r from the apex both negative in the south, one set of formulas serves both hemispheres. */
function cone(projection: Projection): ProjectedMap {
  const { centreLatitude, centreLongitude, trueLatitudes } = projection;
  const n = signedCone(projection);
  const equator = (parallelRadius(trueLatitudes[0]) / n) * Math.exp(n * isometric(trueLatitudes[0]));
  const fromApex = (latitude: number): number => equator * Math.exp(-n * isometric(latitude));
  const bearing = (longitude: number): number => n * wrapLongitude(longitude - centreLongitude) * RADIANS;
  const apex = fromApex(centreLatitude);
  return {
    cone: Math.abs(n),
    toPlane: (latitude, longitude) => ({
      x: fromApex(latitude) * Math.sin(bearing(longitude)),
      y: apex - fromApex(latitude) * Math.cos(bearing(longitude)),
    }),
    toSphere: (x, y) => ({
      latitude: fromIsometric(Math.log(Math.abs(equator) / Math.hypot(x, apex - y)) / n),
      longitude: wrapLongitude(centreLongitude + Math.atan2(x / n, (apex - y) / n) / n / RADIANS),
    }),
    mapFactor: (latitude) => (n * fromApex(latitude)) / parallelRadius(latitude),
    rotation: (longitude) => -bearing(longitude),
  };
}
