/** A case from the three files that MM5's INTERPF writes. */
import { join, resolve, sep } from "node:path";
import { BOUNDARY_RINGS, type Atmosphere, type Case, type Domain, type Field, type Surface } from "../../cases/case.js";
import type { Grid } from "../../cases/domain.js";
import { field2 } from "../../cases/fields.js";
import type { Projection } from "../../cases/projection.js";
import { atmosphereOf, isAtDots } from "../../cases/variables.js";
import { DAY, secondsAfter } from "../../common/dates.js";
import { InputError } from "../../common/errors.js";
import { readBoundaries } from "./boundaries.js";
import { PROJECTION_CODES } from "./layout.js";
import { decimal, requirePossible } from "./ranges.js";
import { dateOf, gridded, readMm5File, requireField, type Mm5File } from "./reader.js";

/** The lower boundary may be a daily mean, dated up to this long before the lateral boundaries start. */
const LOWER_BOUNDARY_LEAD = DAY;

export function readMm5Case(directory: string): Case {
  const input = readMm5File(join(directory, "MMINPUT_DOMAIN1"), "model input");
  if (!input.times[0].has("PP") && !input.times[0].has("W")) {
    throw new InputError(`${input.path}: has neither PP nor W; input for the hydrostatic model is not supported`);
  }
  const domain = readDomain(input);
  const lateral = readMm5File(join(directory, "BDYOUT_DOMAIN1"), "lateral boundary");
  const lower = readMm5File(join(directory, "LOWBDY_DOMAIN1"), "lower boundary");
  for (const file of [lateral, lower]) requireSameGrid(file, input);
  const initial = readAtmosphere(input, domain.nz);
  const start = input.times[0].get("T")!.date;
  if (Number.isNaN(start.getTime())) throw new InputError(`${input.path}: the date of its first time is not a date`);
  const boundaries = readBoundaries(lateral, { start, domain, initial });
  requireSamePeriod(lower, dateOf(lateral.times[0]), secondsAfter(start, boundaries.at(-1)!.end));
  const name = resolve(directory).split(sep).slice(-2).join("/");
  return { name, start, domain, initial, surface: readSurface(input, lower), boundaries };
}

/** A field of the file's first time. Its values must be possible, at those points that `matter`. */
function readGridded(file: Mm5File, name: string, levels?: number, matter?: (at: number) => boolean): Field {
  const extents = [file.header.integer(16, 1), file.header.integer(17, 1), ...(levels ? [levels] : [])];
  const field = gridded(file, requireField(file, file.times[0], name, extents), isAtDots(name));
  requirePossible(name, matter ? field.data.filter((_, at) => matter(at)) : field.data, `${file.path}: ${name} holds`);
  return field;
}

function headerReal(file: Mm5File, what: string, [index, section]: number[], [least, most]: number[]): number {
  const value = decimal(file.header.real(index, section));
  if (value >= least && value <= most) return value;
  throw new InputError(`${file.path}: the header gives ${what} as ${value}, outside the possible ${least} to ${most}`);
}

/** Where the header of any kind of file says that its grid lies. */
export function readGrid(file: Mm5File): Grid {
  const spacing = headerReal(file, "the grid length", [9, 1], [1, 1e6]);
  return {
    ny: file.header.integer(16, 1),
    nx: file.header.integer(17, 1),
    spacing,
    projection: readProjection(file),
    offset: { y: nestOffset(file, 0, spacing), x: nestOffset(file, 1, spacing) },
  };
}

function readDomain(input: Mm5File): Domain {
  const { header, path } = input;
  const [ny, nx, nz] = [header.integer(16, 1), header.integer(17, 1), header.integer(12, 5)];
  const smallest = 2 * BOUNDARY_RINGS + 1;
  if (ny < smallest || nx < smallest || nz < 3) {
    throw new InputError(`${path}: the grid is ${ny} x ${nx} x ${nz}; the least is ${smallest} x ${smallest} x 3`);
  }
  return {
    ...readGrid(input),
    nz,
    sigma: readSigma(input, nz),
    reference: readReference(input),
    pStar: readGridded(input, "PSTARCRS"),
    terrain: readGridded(input, "TERRAIN"),
    mapFactorCross: readGridded(input, "MAPFACCR"),
    mapFactorDot: readGridded(input, "MAPFACDT"),
    coriolis: readGridded(input, "CORIOLIS"),
    latitudeCross: readGridded(input, "LATITCRS"),
    longitudeCross: readGridded(input, "LONGICRS"),
    latitudeDot: readGridded(input, "LATITDOT"),
    longitudeDot: readGridded(input, "LONGIDOT"),
  };
}

function readProjection(input: Mm5File): Projection {
  const code = input.header.integer(7, 1);
  const kind = PROJECTION_CODES[code - 1];
  if (!kind) throw new InputError(`${input.path}: the map projection is ${code}, not 1, 2 or 3`);
  const first = kind === "mercator" ? 0 : headerReal(input, "the first true latitude", [5, 1], [-90, 90]);
  const second = kind === "lambert" ? headerReal(input, "the second true latitude", [6, 1], [-90, 90]) : first;
  const coneIsSound = first * second > 0 && (first === second || Math.max(Math.abs(first), Math.abs(second)) < 90);
  if (kind !== "mercator" && !coneIsSound) {
    throw new InputError(`${input.path}: the true latitudes ${first} and ${second} do not define a ${kind} map`);
  }
  return {
    kind,
    centreLatitude: headerReal(input, "the central latitude", [2, 1], [-90, 90]),
    centreLongitude: headerReal(input, "the central longitude", [3, 1], [-360, 360]),
    trueLatitudes: [first, second],
  };
}

/** From the middle of the outermost domain to the middle of this one, along y (axis 0) or x (axis 1), in m. */
function nestOffset(input: Mm5File, axis: number, spacing: number): number {
  const { header } = input;
  if (header.integer(15, 1) <= 0) return 0;
  const outerSpacing = headerReal(input, "the outermost grid length", [1, 1], [1, 1e6]);
  const corner = headerReal(input, "the nest's corner", [10 + axis, 1], [1, 1e5]);
  const [outerPoints, points] = [header.integer(5 + axis, 1), header.integer(16 + axis, 1)];
  return (corner - (outerPoints + 1) / 2) * outerSpacing + ((points - 1) / 2) * spacing;
}

function readReference(input: Mm5File): Domain["reference"] {
  const reference = {
    topPressure: headerReal(input, "the top pressure", [2, 2], [1, 7e4]),
    seaLevelPressure: headerReal(input, "the reference pressure", [2, 5], [8e4, 1.2e5]),
    seaLevelTemperature: headerReal(input, "the reference temperature", [3, 5], [200, 350]),
    lapse: headerReal(input, "the reference lapse rate", [4, 5], [1, 100]),
  };
  const { topPressure, seaLevelPressure, seaLevelTemperature, lapse } = reference;
  const floor = input.header.real(5, 5);
  if (floor > seaLevelTemperature + lapse * Math.log(topPressure / seaLevelPressure)) {
    throw new InputError(`${input.path}: an isothermal reference layer (TISO = ${decimal(floor)} K) is not supported`);
  }
  return reference;
}

/** The file holds the layers' midpoints, from which each interface follows from the one above. */
function readSigma(input: Mm5File, nz: number): Float64Array {
  const midpoints = requireField(input, input.times[0], "SIGMAH", [nz]).values();
  const sigma = new Float64Array(nz + 1);
  midpoints.forEach((midpoint, k) => (sigma[k + 1] = 2 * decimal(midpoint) - sigma[k]));
  const reachesGround = Math.abs(sigma[nz] - 1) < 1e-4;
  sigma[nz] = 1;
  if (reachesGround && sigma.every((level, k) => k === 0 || level > sigma[k - 1])) return sigma;
  throw new InputError(`${input.path}: SIGMAH is not the midpoints of layers that run from 0 to 1`);
}

function readAtmosphere(input: Mm5File, nz: number): Atmosphere {
  return atmosphereOf(({ name, levels, water }) => {
    if (water === "condensate" && !input.times[0].has(name)) return undefined;
    return readGridded(input, name, levels === "layer" ? nz : nz + 1);
  });
}

export function readLandUse(input: Mm5File): Pick<Surface, "landUse" | "landUseTable" | "waterClass"> {
  const landUseTable = (["OLD", "USGS"] as const).find((name) => input.header.description(23, 1).startsWith(name));
  if (!landUseTable) {
    throw new InputError(`${input.path}: the land-use table is "${input.header.description(23, 1)}", not OLD or USGS`);
  }
  const landUse = readGridded(input, "LAND USE");
  const classes = { OLD: 13, USGS: 25 }[landUseTable];
  const stranger = landUse.data.find((value) => !Number.isInteger(value) || value < 1 || value > classes);
  if (stranger !== undefined) {
    throw new InputError(`${input.path}: LAND USE holds ${stranger}, not a class from 1 to ${classes}`);
  }
  const waterClass = input.header.integer(23, 1);
  if (waterClass < 1 || waterClass > classes) {
    throw new InputError(`${input.path}: the header gives water as ${waterClass}, not a class from 1 to ${classes}`);
  }
  return { landUse, landUseTable, waterClass };
}

function readSurface(input: Mm5File, lower: Mm5File): Surface {
  const { landUse, landUseTable, waterClass } = readLandUse(input);
  const withSnow = [lower, input].find((file) => file.times[0].has("SNOWCOVR"));
  return {
    landUse,
    landUseTable,
    waterClass,
    groundTemperature: readGridded(input, "GROUND T"),
    seaTemperature: readGridded(lower, "TSEASFC", undefined, (at) => landUse.data[at] === waterClass),
    substrateTemperature: readGridded(lower, "RES TEMP"),
    snowCover: withSnow ? readGridded(withSnow, "SNOWCOVR") : field2(landUse.shape, () => 0),
  };
}

function requireSamePeriod(lower: Mm5File, from: Date, to: Date): void {
  const date = dateOf(lower.times[0]);
  if (date.getTime() >= from.getTime() - LOWER_BOUNDARY_LEAD && date <= to) return;
  throw new InputError(
    `${lower.path}: is dated ${date.toJSON() ?? "illegibly"}, ` +
      `but the lateral boundaries run from ${from.toISOString()} to ${to.toISOString()}`,
  );
}

function requireSameGrid(file: Mm5File, input: Mm5File): void {
  const describe = (described: Mm5File): string => {
    const { ny, nx, spacing, projection, offset } = readGrid(described);
    const { kind, centreLatitude, centreLongitude, trueLatitudes } = projection;
    const nest = offset.x || offset.y ? `, as a nest ${offset.x} m east and ${offset.y} m north of there` : "";
    return (
      `${ny} x ${nx} at ${spacing} m on a ${kind} map true at ${trueLatitudes.join(" and ")}, ` +
      `centred on ${centreLatitude}, ${centreLongitude}${nest}, ` +
      `with its top at ${decimal(described.header.real(2, 2))} Pa`
    );
  };
  if (describe(file) === describe(input)) return;
  throw new InputError(`${file.path}: its grid is ${describe(file)}, but the initial state's is ${describe(input)}`);
}
