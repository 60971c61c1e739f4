import ndarray from "ndarray";
import { emptyField } from "../../../drivers/cases/fields.js";
import { makeDomain } from "../../../drivers/cases/domain.js";
import { createGrid } from "../../../drivers/cases/grid.js";
import { optionsOf } from "../../../drivers/simulation/options.js";
import { createSurface, daysIntoYear } from "../../../drivers/simulation/surface.js";
import { GRAVITY } from "../../../model/constants.js";
import { PARAMETERS } from "../../../model/parameters.js";
import { mixBoundaryLayer } from "../../../model/physics/boundary-layer/boundary-layer.js";
import { radiate } from "../../../model/physics/radiation/radiation.js";
import { profile } from "../../../model/physics/column.js";
import { exnerFunction, saturationMixingRatio } from "../../../model/physics/thermodynamics.js";
import { settingsFor, smallStorm } from "../support.js";

export const THIN_LAYERS = [0, 0.2, 0.4, 0.6, 0.7, 0.8, 0.85, 0.89, 0.93, 0.96, 0.98, 0.99, 1];
const EVEN_LAYERS = Array.from({ length: 11 }, (_, k) => k / 10);
const storm = smallStorm();

/**
 * One column over uniform land on the Greenwich meridian, with all that the schemes take.
 * T is 288 K (p / 1000 hPa) ** lapse, and the ground is `warmth` above 288 K.
 */
export function columnOverLand({
  set = [],
  sigma = EVEN_LAYERS,
  start = "2011-06-21T12:00Z",
  latitude = 45,
  terrain = 0,
  landUse = 2,
  landUseTable = "OLD",
  snowCover = 0,
  lapse = 0.19,
  humidity = 0.5,
  wind = 10,
  warmth = 3,
  step = 0,
} = {}) {
  const shape = storm.domain.terrain.shape;
  const uniform = (value) => ndarray(new Float64Array(shape[0] * shape[1]).fill(value), shape);
  const domain = {
    ...makeDomain(
      storm.domain,
      { sigma: Float64Array.from(sigma), reference: storm.domain.reference },
      uniform(terrain),
    ),
    latitudeCross: uniform(latitude),
    longitudeCross: uniform(0),
  };
  const land = {
    landUse: uniform(landUse),
    landUseTable,
    waterClass: landUseTable === "OLD" ? 7 : 16,
    snowCover: uniform(snowCover),
    substrateTemperature: uniform(285),
  };
  const settings = settingsFor(storm, ...set);
  const options = optionsOf(settings);
  const grid = createGrid(domain, true);
  const surface = createSurface({ domain, surface: land, start: new Date(start) }, options);
  const clock = { step, timeStep: 360, startDay: daysIntoYear(new Date(start)), radiationSteps: 5 };
  const parameters = Object.fromEntries(
    Object.entries(PARAMETERS).map(([key, { name }]) => [key, settings.parameters[name]]),
  );

  const [nz, y, x] = [grid.nz, 2, 3];
  const pStar = domain.pStar.get(y, x);
  const pressure = profile(grid.reference.pressure, nz, y, x);
  const height = profile(grid.reference.height, nz, y, x);
  const t = pressure.map((p) => 288 * (p / 1e5) ** lapse);
  const column = {
    ...{ nz, y, x, pStar, pressure, height, t },
    q: t.map((_, k) => (options.moist ? humidity * saturationMixingRatio(t[k], pressure[k]) : 0)),
    clw: new Float64Array(nz),
    u: height.map((z) => wind * (1 + z / 1000)),
    v: height.map(() => -wind / 2),
    exner: pressure.map(exnerFunction),
    thickness: profile(grid.reference.thickness, nz, y, x),
    richardsonGrowth: profile(grid.reference.richardsonGrowth, nz, y, x),
    surfacePressure: pStar + grid.topPressure,
    groundTemperature: 288 + warmth,
  };
  const radiation = { shortwave: uniform(0), longwave: uniform(0), heating: emptyField(nz, ...shape) };

  /** The tendencies that a process gives, starting from none. */
  const tendencyOf = (process) => {
    const profiles = ["u", "v", "t", "q", "clw"].map((name) => [name, new Float64Array(nz)]);
    const tendency = { ...Object.fromEntries(profiles), groundTemperature: 0 };
    process(grid, options, clock, parameters, surface, column, tendency, radiation);
    return tendency;
  };
  return {
    ...{ grid, options, clock, parameters, surface, column, radiation },
    mix: () => tendencyOf(mixBoundaryLayer),
    radiate: () => ({
      ...tendencyOf(radiate),
      shortwave: radiation.shortwave.get(y, x),
      longwave: radiation.longwave.get(y, x),
    }),
    /** Σ value p* Δσ / g. */
    integral: (values) =>
      values.reduce((sum, value, k) => sum + (value * pStar * (sigma[k + 1] - sigma[k])) / GRAVITY, 0),
  };
}
