import type { Domain } from "../cases/case.js";
import { METRES_PER_DEGREE, projectedMap, RADIANS, wrapLongitude } from "../cases/projection.js";
import { walkCoasts } from "../common/atlas.js";

type Line = number[][];

type Box = Record<"south" | "north" | "west" | "east", number>;

/** Points are [x, y], in grid lengths from the south-west dot. */
export interface Geography {
  coasts: Line[];
  meridians: { label: string; line: Line }[];
  parallels: { label: string; line: Line }[];
}

const GRATICULE_STEPS = [0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 30];
const POINTS_PER_LINE = 120;
/** Degrees: longer than the segments of a coast. */
const COAST_MARGIN = 3;

/** Coastlines, meridians and parallels on the domain's own projection, as far as they touch the domain. */
export function geography(domain: Domain): Geography {
  const { nx, ny, spacing, projection } = domain;
  const box = bounds(domain);
  const { south, north, west, east } = box;

  const span = (Math.max(nx, ny) * spacing) / METRES_PER_DEGREE;
  const stepFor = (degrees: number): number => GRATICULE_STEPS.find((step) => 7 * step > degrees) ?? 30;
  const latitudes = multiples(stepFor(span), south, north).filter((latitude) => Math.abs(latitude) < 90);
  const longitudes = multiples(stepFor(span / Math.cos(projection.centreLatitude * RADIANS)), west, east);
  const trace = (label: string, from: number, to: number, point: (at: number) => number[]): Geography["meridians"] => {
    const points = Array.from({ length: POINTS_PER_LINE + 1 }, (_, i) =>
      point(from + ((to - from) * i) / POINTS_PER_LINE),
    );
    return visibleParts(domain, [points]).map((line) => ({ label, line }));
  };
  return {
    coasts: visibleParts(domain, coastsIn(box)),
    meridians: longitudes.flatMap((at) =>
      trace(degrees(wrapLongitude(at), "EW"), south, north, (latitude) => [at, latitude]),
    ),
    parallels: latitudes.flatMap((at) => trace(degrees(at, "NS"), west, east, (longitude) => [longitude, at])),
  };
}

/** Lines of [longitude, latitude]. */
function coastsIn({ south, north, west, east }: Box): Line[] {
  const [middle, reach] = [(west + east) / 2, (east - west) / 2 + COAST_MARGIN];
  const lines: Line[] = [];
  let line: Line | undefined;
  walkCoasts((longitude, latitude, beginsLine) => {
    const isBetween = latitude > south - COAST_MARGIN && latitude < north + COAST_MARGIN;
    if (isBetween && Math.abs(wrapLongitude(longitude - middle)) < reach) {
      if (beginsLine || !line) lines.push((line = []));
      line.push([longitude, latitude]);
    } else line = undefined;
  });
  return lines;
}

/** Encloses the domain with a margin. Longitudes run on through the date line. */
function bounds({ nx, ny, spacing, offset, projection }: Domain): Box {
  const { toSphere } = projectedMap(projection);
  const shares = Array.from({ length: 23 }, (_, i) => (i - 11) / 20);
  const places = shares.flatMap((y) =>
    shares.map((x) => toSphere(offset.x + x * nx * spacing, offset.y + y * ny * spacing)),
  );
  const latitudes = places.map(({ latitude }) => latitude);
  const bearings = places.map(({ longitude }) => wrapLongitude(longitude - projection.centreLongitude));
  const [least, most] = [Math.min(...bearings), Math.max(...bearings)];
  const goesRound = most - least > 300;
  return {
    south: Math.min(...latitudes),
    north: Math.max(...latitudes),
    west: projection.centreLongitude + (goesRound ? -180 : least),
    east: projection.centreLongitude + (goesRound ? 179.999 : most),
  };
}

/** Projects lines of [longitude, latitude], and breaks them where they leave the domain or cross the map's cut. */
function visibleParts({ nx, ny, spacing, offset, projection }: Domain, lines: Line[]): Line[] {
  const { toPlane, cone } = projectedMap(projection);
  const parts: Line[] = [];
  for (const line of lines) {
    let part: Line | undefined;
    let last: { x: number; y: number; bearing: number } | undefined;
    for (const point of line) {
      const plane = toPlane(point[1], point[0]);
      const x = Math.round(100 * ((plane.x - offset.x) / spacing + (nx - 1) / 2)) / 100;
      const y = Math.round(100 * ((plane.y - offset.y) / spacing + (ny - 1) / 2)) / 100;
      const bearing = wrapLongitude(point[0] - projection.centreLongitude);
      const isJoined = last && (cone === 1 || Math.abs(bearing - last.bearing) < 180);
      if (last && isJoined && overlaps(last.x, x, nx - 1) && overlaps(last.y, y, ny - 1)) {
        if (!part) parts.push((part = [[last.x, last.y]]));
        part.push([x, y]);
      } else part = undefined;
      last = { x, y, bearing };
    }
  }
  return parts;
}

const overlaps = (a: number, b: number, end: number): boolean => Math.max(a, b) >= 0 && Math.min(a, b) <= end;

function multiples(step: number, from: number, to: number): number[] {
  const first = Math.ceil(from / step);
  return Array.from({ length: Math.floor(to / step) - first + 1 }, (_, i) => (first + i) * step);
}

function degrees(angle: number, [positive, negative]: string): string {
  const size = Number(Math.abs(angle).toFixed(1));
  return `${size}°${size % 180 === 0 ? "" : angle > 0 ? positive : negative}`;
}
