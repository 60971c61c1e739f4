/** Finds where on a run's grid each observation lies, or why it cannot be simulated there. */
import { SCREEN_HEIGHT } from "../../../model/observations/air.js";
import { cellAt, onGround, type Sites } from "../../../model/observations/site.js";
import type { Field } from "../../cases/case.js";
import { gridPosition } from "../../cases/domain.js";
import { projectedMap, RADIANS } from "../../cases/projection.js";
import { referenceHeight } from "../../cases/reference-state.js";
import { clamp } from "../../common/numbers.js";
import { isBuiltIn, kindOf } from "./kinds.js";
import { isAtSurface, type Observation } from "./observation.js";
import type { Operators } from "./operators.js";
import { sceneOf, type ObservedRun } from "./scene.js";

/** How far a station may lie from the model's ground, and anything else below it, m. */
const GROUND_TOLERANCE = 400;
/** Beyond this zenith angle the earth's curvature matters, degrees. */
const STEEPEST_VIEW = 75;
/** In grid lengths: a place on the outermost crosses counts as inside, in spite of rounding. */
const ROUNDING = 1e-6;

type Place = Record<keyof Sites, number>;

export function emptySites(count: number): Sites {
  const reals = (): Float64Array => new Float64Array(count);
  return {
    y: reals(),
    x: reals(),
    rotation: reals(),
    atSurface: new Int32Array(count),
    pressure: reals(),
    height: reals(),
    elevation: reals(),
    azimuth: reals(),
    tilt: reals(),
    zenith: reals(),
    channel: new Int32Array(count),
  };
}

/** Gives a function that fills in row n of `sites`, or else returns the reason why it cannot. */
export function placer(
  run: ObservedRun,
  operators: Operators,
  sites: Sites,
): (observation: Observation, n: number) => string | undefined {
  const { domain, initial } = run.weatherCase;
  const { nz, reference } = domain;
  const scene = sceneOf(run);
  const map = projectedMap(domain.projection);
  const positionOf = gridPosition(domain, "cross");
  const channels = new Map(operators.channels.map(({ name }, n) => [name, n]));
  const topHeight = scene.height.pick(0);
  const [topDeparture, groundDeparture] = [initial.pp.pick(0), initial.pp.pick(nz - 1)];

  /** In grid lengths from the first cross, and always short of the last, so that four crosses surround it. */
  function along(position: number, axis: number): number | undefined {
    const last = scene.terrain.shape[axis] - 1;
    if (position >= -ROUNDING && position <= last + ROUNDING) return clamp(position, 0, last - 1e-9);
  }

  /** Pressures are judged by the case's initial state, so that the choice is the same at every iteration. */
  function faultOfLevel({ y, x, pressure, height }: Place, ground: number): string | undefined {
    const heightWith = (departure: Field): number =>
      pressure > 0 ? referenceHeight(reference, Math.max(pressure - bilinear(departure, y, x), 1)) : height;
    const aboveTop = pressure > 0 && pressure < reference.topPressure;
    if (aboveTop || heightWith(topDeparture) > bilinear(topHeight, y, x) + 1) return "above the model's highest level";
    if (heightWith(groundDeparture) < ground - GROUND_TOLERANCE) return "below the model's ground";
  }

  function place(observation: Observation): Place | string {
    const { kind, latitude, longitude, azimuth = 0, tilt = 0, zenith = 0 } = observation;
    const [y, x] = positionOf(latitude, longitude).map(along);
    if (y === undefined || x === undefined) return "outside the domain";
    const ground = bilinear(scene.terrain, y, x);
    const { placed } = kindOf(kind);
    const atSurface = (isBuiltIn(kind) && placed === "column") || (mayBeOnMast(kind) && isAtSurface(observation));
    const elevation = observation.elevation ?? (atSurface ? observation.height : undefined) ?? ground;
    const byPressure = !atSurface && placed !== "height";
    const site: Place = {
      y,
      x,
      rotation: map.rotation(longitude),
      atSurface: Number(atSurface),
      pressure: byPressure ? (observation.pressure ?? 0) : 0,
      height: atSurface ? heightAtStation(kind, elevation) : (observation.height ?? 0),
      elevation,
      azimuth: azimuth * RADIANS,
      tilt: tilt * RADIANS,
      zenith: zenith * RADIANS,
      channel: channels.get(observation.channel ?? "") ?? 0,
    };
    if (!atSurface) {
      if (!(site.pressure > 0) && (placed === "pressure" || observation.height === undefined)) {
        return `no ${placed === "level" || placed === "column" ? "pressure or height" : placed} to place it by`;
      }
      return faultOfLevel(site, ground) ?? site;
    }
    const matters = !INDIFFERENT_TO_ELEVATION.has(kind);
    return matters && Math.abs(elevation - ground) > GROUND_TOLERANCE ? "station far from the model's ground" : site;
  }

  function faultOfKind({ kind, azimuth, channel, zenith = 0 }: Observation): string | undefined {
    const { fieldLayout } = run.model;
    if (!operators.byKind.has(kind)) return "no operator for its kind";
    if (NEED_VAPOUR.has(kind) && !fieldLayout.has("Q")) return "needs a moist run (IDRY = 0)";
    if (kind === "reflectivity" && !fieldLayout.has("RNW")) return "needs explicit moisture (IMOIST = 2)";
    if (kind === "radialVelocity" && azimuth === undefined) return "no azimuth";
    if (kind !== "brightnessTemperature") return undefined;
    if (!channels.has(channel ?? "")) return "unknown channel";
    if (!(Math.abs(zenith) <= STEEPEST_VIEW)) return `zenith angle over ${STEEPEST_VIEW}°`;
  }

  const names = Object.keys(sites) as (keyof Sites)[];
  return (observation, n) => {
    const site = faultOfKind(observation) ?? place(observation);
    if (typeof site === "string") return site;
    for (const name of names) sites[name][n] = site[name];
  };
}

const NEED_VAPOUR = new Set([
  ...["mixingRatio", "specificHumidity", "relativeHumidity", "dewPoint"],
  ...["precipitableWater", "refractivity", "brightnessTemperature", "rainfall"],
]);
const INDIFFERENT_TO_ELEVATION = new Set(["seaLevelPressure", "brightnessTemperature", "rainfall"]);
const GROUND_BASED = new Set(["surfacePressure", "altimeter", "precipitableWater"]);

function mayBeOnMast(kind: string): boolean {
  const { placed, times } = kindOf(kind);
  return !isBuiltIn(kind) || (placed === "level" && times === "OBSTIME");
}

/** The height at which a station's datum samples the air, m. */
function heightAtStation(kind: string, elevation: number): number {
  if (kind === "seaLevelPressure") return 0;
  return GROUND_BASED.has(kind) ? elevation : elevation + SCREEN_HEIGHT;
}

const bilinear = (field: Field, y: number, x: number): number => onGround(field, cellAt(y, x));
