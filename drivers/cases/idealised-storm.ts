/** The built-in case: an idealised winter storm that deepens as it runs up the east coast of North America. */
import { InputError } from "../common/errors.js";
import { boundariesBetween } from "./boundaries.js";
import { BOUNDARY_RINGS, type Atmosphere, type Case, type Domain, type Field, type Surface } from "./case.js";
import { pressureVelocity, removeColumnDivergence, verticalWind } from "./continuity.js";
import { makeDomain, planeAxes, type Grid } from "./domain.js";
import { crossesToDots, emptyField, field2, layerMidpoints } from "./fields.js";
import { hydrostaticPerturbation } from "./hydrostatic.js";
import { geography, LAND_USE } from "./idealised/geography.js";
import { Column, seaTemperature } from "./idealised/weather.js";
import { referenceHeight } from "./reference-state.js";

/** The storm keeps its size, and its place on the map, whatever the grid. */
export interface StormOptions {
  /** Dot points from south to north and from west to east, and evenly spaced layers. */
  ny: number;
  nx: number;
  nz: number;
  /** m */
  spacing: number;
  /** How long the lateral boundaries last. */
  hours: number;
  /** Sets the clock, and so the sun, but not the weather. */
  start: Date;
  /** The middle of the map, in degrees. The weather moves with it, mirrored in the south; the ground does not. */
  centre: { latitude: number; longitude: number };
}

const DEFAULTS: StormOptions = {
  ny: 26,
  nx: 31,
  nz: 10,
  spacing: 120e3,
  hours: 24,
  start: new Date("2000-03-01T00:00Z"),
  centre: { latitude: 38, longitude: -74 },
};
const REFERENCE = { topPressure: 1e4, seaLevelPressure: 1e5, seaLevelTemperature: 275, lapse: 50 };
const BOUNDARY_INTERVAL = 6 * 3600;
/** A wider domain would reach the tropics and the pole, where the formulas make no sense. */
const MAX_WIDTH = 8000e3;
const CENTRE_LATITUDES = { least: 25, most: 65 };

export function idealisedStorm(options: Partial<StormOptions> = {}): Case {
  const { ny, nx, nz, spacing, hours, start, centre } = validated({ ...DEFAULTS, ...options });
  const poleward = Math.sign(centre.latitude);
  const grid: Grid = {
    ny,
    nx,
    spacing,
    projection: {
      kind: "lambert",
      centreLatitude: centre.latitude,
      centreLongitude: centre.longitude,
      trueLatitudes: [60 * poleward, 30 * poleward],
    },
    offset: { x: 0, y: 0 },
  };
  const { terrain, landUse } = geography(grid);
  const sigma = Float64Array.from({ length: nz + 1 }, (_, k) => k / nz);
  const domain = makeDomain(grid, { sigma, reference: { ...REFERENCE } }, terrain);
  const analyses = Array.from({ length: Math.ceil((3600 * hours) / BOUNDARY_INTERVAL) + 1 }, (_, n) => {
    const seconds = Math.min(n * BOUNDARY_INTERVAL, 3600 * hours);
    return { seconds, atmosphere: analysis(domain, seconds) };
  });
  return {
    name: "idealised storm",
    start: new Date(start),
    domain,
    initial: analyses[0].atmosphere,
    surface: surface(domain, landUse),
    boundaries: boundariesBetween(analyses),
  };
}

function validated(options: StormOptions): StormOptions {
  const { ny, nx, nz, spacing, hours, start, centre } = options;
  const demand = (holds: boolean, need: string): void => {
    if (!holds) throw new InputError(`the idealised storm needs ${need}`);
  };
  const smallest = 2 * BOUNDARY_RINGS + 1;
  demand([ny, nx, nz].every(Number.isInteger), "whole numbers of points");
  demand(Math.min(ny, nx) >= smallest && nz >= 3, `at least ${smallest} x ${smallest} x 3 points`);
  demand(spacing > 0 && (Math.max(ny, nx) - 1) * spacing <= MAX_WIDTH, `a domain up to ${MAX_WIDTH / 1000} km wide`);
  demand(hours > 0 && Number.isFinite(hours), "a positive duration");
  demand(!Number.isNaN(start.getTime()), "a valid start date");
  const { least, most } = CENTRE_LATITUDES;
  const fromEquator = Math.abs(centre.latitude);
  demand(fromEquator >= least && fromEquator <= most, `a centre from ${least}° to ${most}° north or south`);
  return options;
}

/** The storm's formulas take y to run towards the pole. */
const polewardOf = ({ projection }: Domain): number => Math.sign(projection.centreLatitude);

function analysis(domain: Domain, seconds: number): Atmosphere {
  const { nz, ny, nx, terrain, coriolis, mapFactorDot } = domain;
  const poleward = polewardOf(domain);
  const [u, v] = [emptyField(nz, ny, nx), emptyField(nz, ny, nx)];
  forEachColumn(domain, "dot", seconds, (column, heights, y, x) => {
    heights.forEach((z, k) => {
      const wind = column.wind(z, poleward * coriolis.get(y, x), mapFactorDot.get(y, x));
      u.set(k, y, x, wind.u);
      v.set(k, y, x, poleward * wind.v);
    });
  });
  removeColumnDivergence(domain, { u, v });

  const [t, q] = [emptyField(nz, ...terrain.shape), emptyField(nz, ...terrain.shape)];
  const surfacePressure = emptyField(...terrain.shape);
  forEachColumn(domain, "cross", seconds, (column, heights, y, x) => {
    surfacePressure.set(y, x, column.pressure(terrain.get(y, x)));
    heights.forEach((z, k) => {
      const air = column.air(z);
      t.set(k, y, x, air.t);
      q.set(k, y, x, air.q);
    });
  });
  const w = verticalWind(domain, pressureVelocity(domain, { u, v }));
  return { u, v, w, t, q, pp: hydrostaticPerturbation(domain, { t, q }, surfacePressure) };
}

type Visitor = (column: Column, layerHeights: Float64Array, y: number, x: number) => void;

function forEachColumn(domain: Domain, points: "dot" | "cross", seconds: number, visit: Visitor): void {
  const { reference } = domain;
  const axes = planeAxes(domain, points);
  const pStar = points === "dot" ? crossesToDots(domain.pStar) : domain.pStar;
  const midpoints = layerMidpoints(domain.sigma);
  for (let y = 0; y < axes.y.length; y++) {
    for (let x = 0; x < axes.x.length; x++) {
      const heights = midpoints.map((sigma) =>
        referenceHeight(reference, reference.topPressure + sigma * pStar.get(y, x)),
      );
      visit(new Column(axes.x[x], polewardOf(domain) * axes.y[y], seconds), heights, y, x);
    }
  }
}

/** Land starts at the temperature of the air upon it. */
function surface(domain: Domain, landUse: Field): Surface {
  const axes = planeAxes(domain, "cross");
  const sea = field2(landUse.shape, (y, x) => seaTemperature(axes.x[x], polewardOf(domain) * axes.y[y]));
  const skin = (y: number, x: number): number =>
    landUse.get(y, x) === LAND_USE.water
      ? sea.get(y, x)
      : new Column(axes.x[x], polewardOf(domain) * axes.y[y], 0).air(domain.terrain.get(y, x)).t;
  return {
    landUse,
    landUseTable: "OLD",
    waterClass: LAND_USE.water,
    groundTemperature: field2(landUse.shape, skin),
    seaTemperature: sea,
    substrateTemperature: field2(landUse.shape, skin),
    snowCover: emptyField(...landUse.shape),
  };
}
