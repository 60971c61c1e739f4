/** A synthetic observing network, about as dense as Europe's and the North Atlantic's after thinning. */
import { EARTH_RADIUS } from "../../../model/constants.js";
import type { KindName } from "../../assimilation/observations/kinds.js";
import type { Observation } from "../../assimilation/observations/observation.js";
import { RADIANS } from "../../cases/projection.js";
import type { Site, Sites } from "./sites.js";

/** hPa */
const SOUNDING_LEVELS = [925, 850, 700, 500, 400, 300, 250, 200, 150];
const HIGHEST_HUMIDITY = 400;
const CLIMB_LEVELS = [900, 750, 600, 450, 350];
const FLIGHT_LEVELS = [300, 250, 200];
const CLOUD_LEVELS = [850, 700, 500, 350, 250];
/** m/s, and the seconds between an aircraft's reports and the most of them in a flight. */
const [AIRSPEED, REPORT_INTERVAL, FLIGHT_REPORTS] = [240, 840, 12];
/** km */
const OCCULTATION_HEIGHTS = [1, 2, 3, 4, 5, 6, 7.5, 9, 10.5, 12, 13.5];
const RADAR_RANGES = [70, 150];
/** Degrees. */
const RADAR_AZIMUTHS = [0, 60, 120, 180, 240, 300];
const RADAR_TILT = 1;
/** Refraction bends a beam as if the earth were larger. */
const BEAM_RADIUS = (4 / 3) * EARTH_RADIUS;

export const NETWORK_KINDS = [
  "u",
  "v",
  "temperature",
  "mixingRatio",
  "surfacePressure",
  "precipitableWater",
  "refractivity",
  "brightnessTemperature",
  "radialVelocity",
  "reflectivity",
  "rainfall",
] as const satisfies KindName[];
type NetworkKind = (typeof NETWORK_KINDS)[number];

const WIND_AND_TEMPERATURE: NetworkKind[] = ["u", "v", "temperature"];

type Particulars = Partial<Observation> & Pick<Observation, "platform">;

/** The network's observations, with no values yet. Those at one place and time are neighbours. */
export function layNetwork(sites: Sites, channels: readonly { name: string; error?: number }[]): Observation[] {
  const { random, window } = sites;
  const network: Observation[] = [];
  const report = (site: Site, seconds: number, kinds: NetworkKind[], particulars: Particulars): void => {
    const common = { station: site.station, ...sites.whereAndWhen(site, seconds), ...particulars, value: 0 };
    for (const kind of kinds) network.push({ kind, ...common });
  };
  const regularly = (hours: number, stations: Site[], observe: (site: Site, seconds: number) => void): void => {
    for (const site of stations) for (const seconds of sites.every(hours)) observe(site, seconds);
  };
  const anyOf = (levels: number[]): number => 100 * levels[Math.floor(random() * levels.length)];
  /** Each of the sites once in so many hours, at a time of its own. */
  const sporadically = (hours: number, prefix: string, kilometres: number, over?: "land"): [Site, number][] =>
    sites
      .every(hours)
      .slice(1)
      .flatMap((_, n) => sites.scattered(`${prefix}${n + 1}-`, kilometres, over))
      .map((site) => [site, window * random()]);

  regularly(6, sites.scattered("SONDE", 400, "land"), (site, seconds) => {
    for (const level of SOUNDING_LEVELS) {
      const humidity: NetworkKind[] = level >= HIGHEST_HUMIDITY ? ["mixingRatio"] : [];
      report(site, seconds, [...WIND_AND_TEMPERATURE, ...humidity], { platform: "radiosonde", pressure: 100 * level });
    }
  });

  for (const [airport, takeOff] of sporadically(3, "CLIMB", 600, "land")) {
    for (const level of CLIMB_LEVELS) {
      report(airport, takeOff, WIND_AND_TEMPERATURE, { platform: "aircraft", pressure: 100 * level });
    }
  }
  for (const [entry, start] of sporadically(3, "FLIGHT", 800)) {
    const heading = RADIANS * ((random() < 0.5 ? 60 : 240) + 60 * random());
    const pressure = anyOf(FLIGHT_LEVELS);
    for (let n = 0; n < FLIGHT_REPORTS; n++) {
      const flown = n * REPORT_INTERVAL * sites.scale;
      const place = { ...entry, ...sites.towards(entry, heading, AIRSPEED * flown) };
      report(place, start + flown, WIND_AND_TEMPERATURE, { platform: "aircraft", pressure });
    }
  }

  const surface = [...sites.scattered("SYNOP", 250, "land"), ...sites.scattered("SHIP", 450, "sea")];
  regularly(1, surface, (site, seconds) => {
    const kinds: NetworkKind[] = [...WIND_AND_TEMPERATURE, "mixingRatio", "surfacePressure"];
    report(site, seconds, kinds, { platform: "surface", elevation: sites.elevation(site) });
  });

  regularly(1, sites.scattered("GPS", 250, "land"), (site, seconds) =>
    report(site, seconds, ["precipitableWater"], { platform: "gps", elevation: sites.elevation(site) }),
  );
  for (const [site, seconds] of sporadically(6, "OCCULTATION", 800)) {
    for (const km of OCCULTATION_HEIGHTS)
      report(site, seconds, ["refractivity"], { platform: "gps", height: 1000 * km });
  }

  regularly(1, sites.scattered("RADAR", 350, "land"), (radar, seconds) => {
    for (const azimuth of RADAR_AZIMUTHS) {
      for (const range of RADAR_RANGES.map((km) => 1000 * km)) {
        const gate = { ...radar, ...sites.towards(radar, RADIANS * azimuth, range * sites.scale) };
        const rise = range * Math.sin(RADIANS * RADAR_TILT) + range ** 2 / (2 * BEAM_RADIUS);
        const beam = { azimuth, tilt: RADAR_TILT, height: Math.round(sites.elevation(radar) + rise) };
        report(gate, seconds, ["reflectivity", "radialVelocity"], { platform: "radar", ...beam });
      }
    }
  });

  const [, period] = sites.every(3);
  regularly(3, sites.scattered("GAUGE", 150, "land"), (site, seconds) => {
    if (seconds > 0) report(site, seconds, ["rainfall"], { platform: "gauge", period });
  });

  for (const [n, seconds] of sites.every(1).entries()) {
    for (const site of sites.scattered(`CLOUD${n + 1}-`, 500)) {
      report(site, seconds, ["u", "v"], { platform: "satellite", pressure: anyOf(CLOUD_LEVELS), error: 3 });
    }
  }
  for (const [n, seconds] of sites.every(3).entries()) {
    for (const site of sites.scattered(`PIXEL${n + 1}-`, 250, "sea")) {
      const zenith = Math.round(50 * random());
      for (const { name: channel, error } of channels) {
        report(site, seconds, ["brightnessTemperature"], { platform: "satellite", channel, zenith, error });
      }
    }
  }
  return network;
}
