/** A report is what one place measured at one time and level, in SI units. Each gives several observations. */
import { RADIANS } from "../../../cases/projection.js";
import { PLATFORMS, type Observation } from "../observation.js";
import type { Rejection } from "../quality/screening.js";
import { plainName, type Coordinate } from "./quantities.js";

export interface Report {
  station: string;
  platform?: string;
  /** The platform is only a guess from the level, and so yields to what the kind implies. */
  isGuess?: boolean;
  /** In ms since 1970, or NaN. */
  time: number;
  at: Partial<Record<Coordinate, number>>;
  channel?: string;
  /** By kind, but for a wind's `speed` and `direction`. */
  values: Record<string, number | undefined>;
  errors: Record<string, number | undefined>;
  isDiscarded?: boolean;
}

/** Other names, and the numbers of WMO's code forms. */
const ALIASES: Record<(typeof PLATFORMS)[number], string> = {
  radiosonde: "sonde sounding raob temp pilot dropsonde fm32 fm33 fm34 fm35 fm36 fm37 fm38",
  aircraft: "amdar airep acars tamdar fm42 fm96 fm97 fm101",
  surface: "sfc synop metar speci asos awos aws mesonet ship buoy fm12 fm13 fm14 fm15 fm16 fm18 fm19",
  gps: "gnss gpspw gpsro gpsrf fm111 fm114 fm116",
  radar: "fm128",
  gauge: "raingauge",
  satellite: "satob satem amv fm86 fm88",
};

export function platformOf(name: string): string | undefined {
  const plain = plainName(/^FM-?\d+/i.exec(name)?.[0] ?? name);
  return PLATFORMS.find((platform) => platform === plain || ALIASES[platform].split(" ").includes(plain));
}

const INSTRUMENTS = new Map([
  ["precipitableWater", "gps"],
  ["refractivity", "gps"],
  ["radialVelocity", "radar"],
  ["reflectivity", "radar"],
  ["rainfall", "gauge"],
  ["brightnessTemperature", "satellite"],
]);

/** Forms of one measurement, which must not count twice. The first that a report has is taken. */
const ALTERNATIVES = [
  ["dewPoint", "relativeHumidity", "mixingRatio", "specificHumidity"],
  ["surfacePressure", "seaLevelPressure", "altimeter"],
];

/** A calm needs no direction. */
export const hasWind = ({ values: { speed, direction } }: Report): boolean =>
  speed === 0 || (speed !== undefined && direction !== undefined);

/** In a whole report the level is a measurement too: a station's pressure, or the height of a sonde's pressure. */
export function addLevelAsValue({ platform, at, values }: Report): void {
  if (at.pressure === undefined) return;
  if (platform === "surface") values.surfacePressure ??= at.pressure;
  else if (platform === "radiosonde" && at.height !== undefined) values.height = at.height;
}

/** Adds a report's observations to a reading, and what it holds that can be none to the rejected. */
export function addReport(
  report: Report,
  { observations, rejected }: { observations: Observation[]; rejected: Rejection[] },
): void {
  const { station, platform = "", isGuess, time, at, channel, errors } = report;
  const { speed, direction, ...values } = report.values;
  const common: Record<string, unknown> = { platform, station, date: new Date(time), latitude: NaN, longitude: NaN };
  for (const [name, value] of Object.entries({ ...at, channel })) if (value !== undefined) common[name] = value;
  const observed = (kind: string, value: number, error = errors[kind]): Observation => {
    const observation = { kind, ...common, value } as Observation;
    if (error !== undefined) observation.error = error;
    if (isGuess) observation.platform = INSTRUMENTS.get(kind) ?? platform;
    return observation;
  };
  const add = (observation: Observation, reason = report.isDiscarded ? "discarded by its source" : ""): void =>
    void (reason ? rejected.push({ observation, reason }) : observations.push(observation));
  const before = observations.length + rejected.length;

  // Speed and direction come first, because some files turn u and v to a grid.
  const isWhole = hasWind(report);
  if (isWhole || ((speed ?? direction) !== undefined && (values.u ?? values.v) === undefined)) {
    const from = speed === 0 ? 0 : direction!;
    const fault = !isWhole
      ? "wind without speed or direction"
      : speed! < 0 || from < 0 || from > 360
        ? "gross error"
        : undefined;
    for (const [kind, share] of [
      ["u", Math.sin],
      ["v", Math.cos],
    ] as const) {
      add(observed(kind, 0 - speed! * share(from * RADIANS), errors[kind] ?? errors.speed), fault);
      values[kind] = undefined;
    }
  }
  for (const forms of ALTERNATIVES) {
    for (const form of forms.filter((one) => values[one] !== undefined).slice(1)) values[form] = undefined;
  }
  for (const [kind, value] of Object.entries(values)) if (value !== undefined) add(observed(kind, value));
  if (observations.length + rejected.length === before) add(observed("", NaN), "no value");
}
