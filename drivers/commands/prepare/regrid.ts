/** The data at the grid's points, with winds along its axes: the work of MM5's REGRID. */
import { saturationMixingRatio, saturationVapourPressure } from "../../../model/physics/thermodynamics.js";
import type { Field } from "../../cases/case.js";
import { emptyField, mapField, stacked } from "../../cases/fields.js";
import type { Analysis, Announce, OnLevels, SurfaceAnalysis } from "../../cases/pressure-levels.js";
import { projectedMap } from "../../cases/projection.js";
import { InputError } from "../../common/errors.js";
import type { Quantity, Sampling, Slice, Sources, UpperQuantity } from "../../formats/sources/source.js";
import { sampleField, type GridSites, type Scalar } from "./grid-points.js";
import { formatTime } from "./period.js";

/** The ground counts as covered from about 5 cm of snow: m, and kg/m². */
const SNOW_COVER = { snowDepth: 0.05, snow: 10 };
/** Pa: few cyclones are deeper. */
const LOWEST_AT_SEA_LEVEL = 920e2;

interface RegridRequest {
  times: number[];
  /** Pa. Levels past the first that reaches it are not read. */
  top: number;
  /** Whether the model has terrain. If not, the air that the data have on their mountains has no place in it. */
  hasTerrain: boolean;
  /** The height of the data's own ground, m, if known. */
  ground?: Field;
}

export function regrid(data: Sources, sites: GridSites, request: RegridRequest, announce: Announce): Analysis[] {
  const { times, top } = request;
  /** A field that came and went would jolt the boundaries. */
  const serves = (quantity: Quantity): boolean => {
    const absent = times.filter((time) => !data.has(quantity, { time }));
    if (absent.length > 0 && absent.length < times.length) {
      announce(`${data.origin(quantity)} is not used, as it is missing at ${formatTime(absent[0])}.`);
    }
    return absent.length === 0;
  };
  const needsSurfacePressure = !serves("height") && !serves("seaLevelPressure") && serves("surfacePressure");
  const humidity = (["relativeHumidity", "specificHumidity"] as const).find(serves);

  return times.map((time) => {
    const levelsOf = (quantity: UpperQuantity): number[] =>
      data.pressures(quantity, time).filter((_, k, all) => k === 0 || all[k - 1] > top);
    const scalar = (quantity: UpperQuantity & Scalar): OnLevels => {
      const pressures = levelsOf(quantity);
      const levels = pressures.map((pressure) => sampleField(data, quantity, { time, pressure }, sites.crosses));
      return { pressures, values: stacked(levels) };
    };
    const windLevels = levelsOf("u").filter((pressure) => data.has("v", { time, pressure }));
    const winds = windLevels.map((pressure) => gridWind(data, { time, pressure }, sites));
    return {
      date: new Date(time),
      u: { pressures: windLevels, values: stacked(winds.map(({ u }) => u)) },
      v: { pressures: windLevels, values: stacked(winds.map(({ v }) => v)) },
      t: scalar("temperature"),
      ...(serves("height") && { height: scalar("height") }),
      ...(humidity && { [humidity]: scalar(humidity) }),
      surface: {
        ...(serves("seaLevelPressure") && {
          seaLevelPressure: sampleField(data, "seaLevelPressure", { time }, sites.crosses),
        }),
        ...(request.hasTerrain
          ? { height: request.ground, ...airOnGround(data, time, sites, serves) }
          : needsSurfacePressure && { pressure: pressureOnFlatGround(data, time, sites, announce) }),
        ...(time === times[0] && stateOfGround(data, time, sites)),
      },
    };
  });
}

function gridWind(data: Sources, slice: Slice, { grid, dots }: GridSites): { u: Field; v: Field } {
  const { rotation } = projectedMap(grid.projection);
  const { east, north } = data.wind(slice, dots);
  const [u, v] = [emptyField(...dots.shape), emptyField(...dots.shape)];
  for (let at = 0; at < east.length; at++) {
    const angle = rotation(dots.longitudes[at]);
    u.data[at] = east[at] * Math.cos(angle) + north[at] * Math.sin(angle);
    v.data[at] = north[at] * Math.cos(angle) - east[at] * Math.sin(angle);
  }
  return { u, v };
}

/** These follow the data's terrain, so they are averaged just as it is. */
function airOnGround(
  data: Sources,
  time: number,
  sites: GridSites,
  serves: (name: Quantity) => boolean,
): SurfaceAnalysis {
  const read = (quantity: Scalar): Field | undefined =>
    serves(quantity) ? sampleField(data, quantity, { time }, sites.cells, { method: "linear" }) : undefined;
  const [pressure, t] = [read("surfacePressure"), read("temperature2m")];
  const fromDewPoint = (dewPoint?: Field): Field | undefined =>
    t &&
    dewPoint &&
    mapField(dewPoint, (td, at) => (100 * saturationVapourPressure(td)) / saturationVapourPressure(t.data[at]));
  const fromSpecific = (q?: Field): Field | undefined =>
    t &&
    pressure &&
    q &&
    mapField(q, (q, at) => (100 * q) / (1 - q) / saturationMixingRatio(t.data[at], pressure.data[at]));
  return {
    pressure,
    t,
    relativeHumidity:
      read("relativeHumidity2m") ?? fromDewPoint(read("dewPoint2m")) ?? fromSpecific(read("specificHumidity2m")),
    ...(serves("u10m") && serves("v10m") && gridWind(data, { time }, sites)),
  };
}

function pressureOnFlatGround(data: Sources, time: number, { crosses }: GridSites, announce: Announce): Field {
  const pressure = sampleField(data, "surfacePressure", { time }, crosses);
  const origin = data.origin("surfacePressure");
  if (pressure.data.some((p) => p < LOWEST_AT_SEA_LEVEL)) {
    throw new InputError(`${origin} shows high ground, but the data have no heights. Add them, or give --terrain.`);
  }
  announce(`For want of any heights, ${origin} is taken to be the pressure at sea level.`);
  return pressure;
}

/** The lower boundary, which only the start needs. */
function stateOfGround(data: Sources, time: number, { cells }: GridSites): SurfaceAnalysis {
  const read = (quantity: Scalar, sampling?: Sampling): Field | undefined =>
    data.has(quantity, { time }) ? sampleField(data, quantity, { time }, cells, sampling) : undefined;
  const snow = (["snow", "snowDepth"] as const).find((quantity) => data.has(quantity, { time }));
  return {
    groundTemperature: read("skinTemperature"),
    snowCover: snow && mapField(read(snow)!, (amount) => Number(amount >= SNOW_COVER[snow])),
  };
}

export const seaTemperatureAt = (sea: Sources, time: number, { cells }: GridSites): Field =>
  sampleField(sea, "seaTemperature", { time }, cells, { missing: "nearest" });
