/** Turns a place into the points and weights of a mean. */
import ndarray from "ndarray";
import type { Box } from "../../../model/grid.js";
import type { Region } from "../../../model/responses/records.js";
import type { Domain } from "../../cases/case.js";
import { gridPosition } from "../../cases/domain.js";
import { field2 } from "../../cases/fields.js";
import type { Place, Range } from "../../cases/places/parse.js";
import { InputError } from "../../common/errors.js";
import { modulo } from "../../common/numbers.js";
import type { ModelPartSpec } from "../vectors.js";
import { geographyOf } from "./records.js";

/** Where a quantity's values sit, and whether its means weigh the air's mass instead of area. */
export type Staggering = Pick<ModelPartSpec, "points" | "levels"> & { byMass?: boolean };

type Weights = (y: number, x: number) => number;

/** A point this far outside the grid, in grid lengths, is on its edge: coordinates in files are rounded. */
const EDGE_TOLERANCE = 1e-3;

export function createRegion(domain: Domain, place: Place, { points = "cross", levels, byMass }: Staggering): Region {
  const { ny, nx, mapFactor, pStar } = geographyOf(domain)[points];
  const select = !place.geographic ? byIndex : place.shape === "point" ? interpolating : withinDegrees;
  const share = select(domain, place, points);
  const cellSize: Weights = (y, x) => (byMass ? pStar.get(y, x) : 1) / mapFactor.get(y, x) ** 2;
  const weight = field2([ny, nx], (y, x) => share(y, x) * (place.shape === "box" ? cellSize(y, x) : 1));
  if (!weight.data.some((value) => value > 0)) throw new InputError("no grid point lies in this box");

  const depths = levelDepths(domain, levels);
  if (!levels && place.levels) throw new InputError("this quantity has no levels: leave out k");
  const lowest: Range | undefined = place.shape === "point" ? [depths.length, depths.length] : undefined;
  const [top, bottom] = within("k", place.levels ?? lowest, depths.length);
  const levelWeight = ndarray(depths.map((depth, k) => (k >= top && k <= bottom ? depth : 0)));

  for (const { data } of [weight, levelWeight]) {
    const total = data.reduce((sum, value) => sum + value);
    data.forEach((value, n) => (data[n] = value / total));
  }
  return { box: boundsOf(weight.data, nx), levels: { first: top, end: bottom + 1 }, weight, levelWeight };
}

/** The Δσ for which each level stands. */
function levelDepths(domain: Domain, levels: Staggering["levels"]): Float64Array {
  if (!levels) return Float64Array.of(1);
  const thickness = geographyOf(domain).levels.thickness.data;
  if (levels === "layer") return thickness;
  return domain.sigma.map((_, k) => ((thickness[k - 1] ?? 0) + (thickness[k] ?? 0)) / 2);
}

/** One of MM5's index ranges, checked and counted from 0. */
function within(name: string, range: Range | undefined, count: number): Range {
  const [first, last] = range ?? [1, count];
  const outside = first < 1 ? first : last > count ? last : undefined;
  if (outside === undefined) return [first - 1, last - 1];
  throw new InputError(`${name} = ${outside} is outside the grid, where ${name} runs from 1 to ${count}`);
}

function byIndex(domain: Domain, place: Place, points: "dot" | "cross"): Weights {
  const { ny, nx } = geographyOf(domain)[points];
  const [[south, north], [west, east]] = [within("i", place.north, ny), within("j", place.east, nx)];
  return (y, x) => Number(y >= south && y <= north && x >= west && x <= east);
}

/** Bilinear on the map. */
function interpolating(domain: Domain, { north, east }: Place, points: "dot" | "cross"): Weights {
  const { shape } = geographyOf(domain)[points].pStar;
  const [row, column] = gridPosition(domain, points)(north![0], east![0]).map((position, axis) => {
    if (position >= -EDGE_TOLERANCE && position <= shape[axis] - 1 + EDGE_TOLERANCE) return position;
    throw new InputError("this point is outside the grid");
  });
  const hat = (distance: number): number => Math.max(1 - Math.abs(distance), 0);
  return (y, x) => hat(y - row) * hat(x - column);
}

/** A box lies the shorter way round between its two meridians. */
function withinDegrees(domain: Domain, place: Place, points: "dot" | "cross"): Weights {
  const [latitude, longitude] =
    points === "dot" ? [domain.latitudeDot, domain.longitudeDot] : [domain.latitudeCross, domain.longitudeCross];
  const [south, north] = place.north ?? [-90, 90];
  const [west, east] = place.east ?? [-180, 180];
  const eastwardOf = (meridian: number, other: number): number => modulo(other - meridian, 360);
  const span = east - west === 360 ? 360 : eastwardOf(west, east);
  const [edge, width] = span > 180 && span < 360 ? [east, 360 - span] : [west, span];
  return (y, x) =>
    Number(
      latitude.get(y, x) >= south && latitude.get(y, x) <= north && eastwardOf(edge, longitude.get(y, x)) <= width,
    );
}

/** The smallest box that holds every point with a weight. */
function boundsOf(weights: Float64Array, nx: number): Box {
  const box = { south: Infinity, north: 0, west: Infinity, east: 0 };
  weights.forEach((weight, n) => {
    if (weight === 0) return;
    const [y, x] = [Math.floor(n / nx), n % nx];
    [box.south, box.north] = [Math.min(box.south, y), Math.max(box.north, y + 1)];
    [box.west, box.east] = [Math.min(box.west, x), Math.max(box.east, x + 1)];
  });
  return box;
}
