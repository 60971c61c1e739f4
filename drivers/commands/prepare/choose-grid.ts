/** The grid that the user asks for, with whatever is left open chosen so that it fits the data. */
import type { Grid } from "../../cases/domain.js";
import { projectedMap, type Projection } from "../../cases/projection.js";
import { InputError } from "../../common/errors.js";
import type { Points } from "../../formats/sources/source.js";
import { POINTS, type GridOptions, type Place } from "./options.js";

/** Where one of the inputs has values. */
export interface Coverage {
  /** For messages, as "t in era5.nc". */
  origin: string;
  /** Absent if the data go round the earth. */
  middle?: Place;
  /** m */
  spacing: number;
  covers(points: Points): boolean;
}

/** From south to north and from west to east on the map, m. */
type Extent = [height: number, width: number];

/** Mercator serves below the first latitude, polar stereographic from the second, and Lambert between. */
const [TROPICS, POLAR_CAP] = [25, 65];
/** Past this, some cells are so much smaller than others that the map is the wrong one. */
const LARGEST_MAP_FACTOR = 2.5;

/** The bounds on what is chosen for the user, which keep a first run quick and its map true. */
const DEFAULT = { extent: [6000e3, 8000e3], mapFactor: 1.3, spacing: 120e3, cells: { few: 20, usual: 60, most: 100 } };
/** km */
const ROUND_SPACINGS = [0.1, 0.2, 0.5, 1, 2, 3, 4, 5, 6, 8, 10, 12, 15, 20, 25, 30, 40, 50, 60, 80, 100, 120];
/** Only some points of a domain are tried, so it is kept this much inside what seems to fit. */
const CLEARANCE = 0.98;

export function formatPlace({ latitude, longitude }: Place): string {
  const degrees = (angle: number, letters: string): string =>
    `${Number(Math.abs(angle).toFixed(2))}${letters[angle < 0 ? 1 : 0]}`;
  return `${degrees(latitude, "NS")},${degrees(longitude, "EW")}`;
}

/** The first of the coverages gives the default spacing. The grid lies within them all. */
export function chooseGrid(options: GridOptions, coverages: Coverage[]): Grid {
  const centre = options.centre ?? bestCentre(options, coverages);
  const projection = chooseProjection(centre, options);
  const point = { latitudes: [centre.latitude], longitudes: [centre.longitude] };
  const elsewhere = coverages.find(({ covers }) => !covers(point));
  if (elsewhere) {
    const middle = elsewhere.middle ? `, whose middle is ${formatPlace(elsewhere.middle)}` : "";
    throw new InputError(`The centre, ${formatPlace(centre)}, lies outside ${elsewhere.origin}${middle}.`);
  }

  const fits = fitsOn(projection, coverages);
  const spacing = options.spacing ?? chooseSpacing(options.size, coverages[0].spacing, fits);
  const { ny, nx } = options.size ?? chooseSize(spacing, fits);
  const cause = objection(projection, [(ny - 1) * spacing, (nx - 1) * spacing], coverages, LARGEST_MAP_FACTOR);
  if (!cause) return { ny, nx, spacing, projection, offset: { x: 0, y: 0 } };

  const fitting = chooseSize(spacing, fits);
  const isRoom = fits([(fitting.ny - 1) * spacing, (fitting.nx - 1) * spacing]);
  throw new InputError(
    `A domain of ${ny}x${nx} points ${spacing / 1000} km apart around ${formatPlace(centre)} ${cause}. ` +
      (isRoom ? `--size ${fitting.ny}x${fitting.nx} would fit.` : "Try a smaller --spacing or another --centre."),
  );
}

/** Of the inputs' middles, the one with the most room around it. */
function bestCentre(options: GridOptions, coverages: Coverage[]): Place {
  const rounded = (angle: number): number => Math.round(100 * angle) / 100;
  const middles = coverages.flatMap(({ middle }) =>
    middle ? [{ latitude: rounded(middle.latitude), longitude: rounded(middle.longitude) }] : [],
  );
  const distinct = [...new Map(middles.map((middle) => [formatPlace(middle), middle])).values()];
  if (distinct.length === 0) {
    throw new InputError(
      `${coverages[0].origin} goes round the earth, so say where the domain lies, as --centre 50N,7W.`,
    );
  }
  if (distinct.length === 1) return distinct[0];
  const rooms = distinct.map((middle) => {
    const projection = chooseProjection(middle, { projection: options.projection });
    return areaOf(largestExtent(DEFAULT.extent, fitsOn(projection, coverages)));
  });
  return distinct[rooms.indexOf(Math.max(...rooms))];
}

/** The test that a domain chosen for the user must pass. */
function fitsOn(projection: Projection, coverages: Coverage[]): (extent: Extent) => boolean {
  const atCentre = projectedMap(projection).mapFactor(projection.centreLatitude);
  return (extent) => !objection(projection, extent, coverages, DEFAULT.mapFactor * Math.max(1, atCentre));
}

function chooseProjection({ latitude, longitude }: Place, { projection, trueLatitudes }: GridOptions): Projection {
  const kind = projection ?? usualKind(Math.abs(latitude), trueLatitudes);
  const hemisphere = Math.sign(latitude) || Math.sign(trueLatitudes?.[0] ?? 1);
  const usual = { lambert: [60 * hemisphere, 30 * hemisphere], polar: [60 * hemisphere], mercator: [0] }[kind];
  const [first, second = first] = trueLatitudes ?? usual;
  const refuse = (cause: string): never => {
    throw new InputError(`--true-latitudes ${trueLatitudes}: ${cause}.`);
  };
  if (kind === "mercator") {
    if (first !== 0 || second !== 0) refuse("MM5's Mercator map is true at the equator");
  } else if (first * hemisphere <= 0 || second * hemisphere <= 0) {
    refuse(`they must lie in the centre's hemisphere, as ${usual}`);
  }
  if (kind === "polar" && first !== second) refuse("a polar stereographic map has only one");
  if (kind === "lambert" && [first, second].includes(90 * hemisphere)) refuse("a Lambert map is not true at a pole");
  return { kind, centreLatitude: latitude, centreLongitude: longitude, trueLatitudes: [first, second] };
}

function usualKind(fromEquator: number, trueLatitudes: number[] = []): Projection["kind"] {
  if (trueLatitudes.length === 2) return "lambert";
  if (fromEquator >= POLAR_CAP) return "polar";
  return fromEquator < TROPICS && !trueLatitudes[0] ? "mercator" : "lambert";
}

/** What is wrong with a domain of this extent, if anything. */
function objection(
  projection: Projection,
  extent: Extent,
  coverages: Coverage[],
  mostMapFactor: number,
): string | undefined {
  const map = projectedMap(projection);
  const [height, width] = extent;
  const pole = map.toPlane(90 * Math.sign(projection.trueLatitudes[0]), projection.centreLongitude);
  const holdsPole = projection.kind !== "mercator" && Math.abs(pole.y) <= height / 2;
  if (holdsPole && projection.kind === "lambert") return "reaches the pole, which needs --projection polar";

  const onPlane = [...outline(extent), ...(holdsPole ? [pole] : [])];
  const places = onPlane.map(({ x, y }) => map.toSphere(x, y));
  const isWrapped = projection.kind === "mercator" && width > 2 * map.toPlane(0, projection.centreLongitude + 179).x;
  if (isWrapped) return "goes right round the earth";
  const points = { latitudes: places.map((at) => at.latitude), longitudes: places.map((at) => at.longitude) };
  const lacking = coverages.find(({ covers }) => !covers(points));
  if (lacking) return `reaches outside ${lacking.origin}`;
  const mapFactor = Math.max(...points.latitudes.map(map.mapFactor));
  if (mapFactor <= mostMapFactor) return undefined;
  return `has map factors of up to ${mapFactor.toFixed(1)} on a ${projection.kind} map, and the limit is ${mostMapFactor}`;
}

/** Points along the four edges. */
function outline([height, width]: Extent): { x: number; y: number }[] {
  const shares = Array.from({ length: 41 }, (_, n) => n / 40 - 0.5);
  return shares.flatMap((along) =>
    [-0.5, 0.5].flatMap((side) => [
      { x: along * width, y: side * height },
      { x: side * width, y: along * height },
    ]),
  );
}

/** The largest share, from 0 to 1, that fits. */
function largestShare(fits: (share: number) => boolean): number {
  if (fits(1)) return 1;
  let share = 0;
  for (let step = 0.5; step > 1e-4; step /= 2) if (fits(share + step)) share += step;
  return CLEARANCE * share;
}

const areaOf = ([height, width]: Extent): number => height * width;

/** The extent of greatest area that fits, and is no larger than `most`. */
function largestExtent(most: number[], fits: (extent: Extent) => boolean): Extent {
  const candidates = [1, 0.85, 0.7, 0.55, 0.4].flatMap((part) =>
    [
      [part * most[0], most[1]],
      [most[0], part * most[1]],
    ].map(([height, width]): Extent => {
      const share = largestShare((share) => fits([share * height, share * width]));
      return [share * height, share * width];
    }),
  );
  return candidates.reduce((best, extent) => (areaOf(extent) > areaOf(best) ? extent : best));
}

function chooseSpacing(size: GridOptions["size"], dataSpacing: number, fits: (extent: Extent) => boolean): number {
  const spacings = ROUND_SPACINGS.map((km) => 1000 * km);
  if (size) return spacings.findLast((at) => fits([(size.ny - 1) * at, (size.nx - 1) * at])) ?? spacings[0];
  const extent = largestExtent(DEFAULT.extent, fits);
  const wanted = Math.max(
    Math.max(...extent) / DEFAULT.cells.usual,
    Math.min(dataSpacing, Math.min(...extent) / DEFAULT.cells.few),
  );
  return spacings.find((at) => at >= wanted) ?? DEFAULT.spacing;
}

function chooseSize(spacing: number, fits: (extent: Extent) => boolean): { ny: number; nx: number } {
  const most = DEFAULT.extent.map((length) => Math.min(length, DEFAULT.cells.most * spacing));
  const [ny, nx] = largestExtent(most, fits).map((length) => Math.max(POINTS.least, Math.floor(length / spacing) + 1));
  return { ny, nx };
}
