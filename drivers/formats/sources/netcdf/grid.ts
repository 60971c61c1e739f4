/** The horizontal grid of a netCDF variable. */
import { EARTH_RADIUS } from "../../../../model/constants.js";
import { projectedMap, RADIANS, type ProjectedMap, type Projection } from "../../../cases/projection.js";
import { InputError } from "../../../common/errors.js";
import { conversion } from "../../../common/units.js";
import { coordinatesOf, numbers, readValues, readWhole, text } from "../../netcdf/dataset.js";
import type { Dataset, Variable } from "../../netcdf/dataset.js";
import { evenAxis, geographicGrid, projectedGrid, type SourceGrid } from "../grid.js";
import { MAX_VALUES } from "../stored-field.js";

export interface Horizontal {
  /** The names of the dimensions. */
  x: string;
  y: string;
  /** The same for variables that share a grid. */
  key: string;
  build(): SourceGrid;
}

const ROLES = {
  latitude: { units: /^degrees?[_ ]?n(orth)?$/i, names: /^(lat|latitude)$/i },
  longitude: { units: /^degrees?[_ ]?e(ast)?$/i, names: /^(lon|longitude)$/i },
  x: { names: /^(x|rlon|projection_x_coordinate|grid_longitude)$/i },
  y: { names: /^(y|rlat|projection_y_coordinate|grid_latitude)$/i },
};

function plays(variable: Variable, role: { units?: RegExp; names: RegExp }): boolean {
  const names = [variable.name, text(variable, "standard_name") ?? ""];
  return role.units?.test(text(variable, "units") ?? "") || names.some((name) => role.names.test(name));
}

/** Nothing, if the variable is not a map. */
export function horizontalOf(variable: Variable, dataset: Dataset): Horizontal | undefined {
  const owner = `${dataset.path}: ${variable.name}`;
  const coordinates = coordinatesOf(variable, dataset);
  const find = (role: keyof typeof ROLES, rank: number): Variable | undefined =>
    coordinates.find((each) => each.shape.length === rank && plays(each, ROLES[role]));
  const across = (x: string, y: string, build: () => SourceGrid): Horizontal | undefined =>
    x === y ? undefined : { x, y, key: [x, y, text(variable, "grid_mapping")].join(), build };

  const [latitude, longitude] = [find("latitude", 1), find("longitude", 1)];
  if (latitude && longitude) {
    return across(longitude.dimensions[0], latitude.dimensions[0], () =>
      geographicGrid(readWhole(latitude, dataset.path), readWhole(longitude, dataset.path), owner),
    );
  }
  const [x, y, latitudes, longitudes] = [find("x", 1), find("y", 1), find("latitude", 2), find("longitude", 2)];
  if (latitudes && longitudes && String(latitudes.dimensions) === String(longitudes.dimensions)) {
    const [rows, columns] = latitudes.dimensions;
    const transposed = x?.dimensions[0] === rows;
    const build = (): SourceGrid => fitted(mapOf(variable, dataset, owner), latitudes, longitudes, transposed, owner);
    return transposed ? across(rows, columns, build) : across(columns, rows, build);
  }
  return x && y && across(x.dimensions[0], y.dimensions[0], () => fromAxes(variable, dataset, x, y, owner));
}

const mappingOf = (variable: Variable, { variables }: Dataset): Variable | undefined =>
  variables.get(text(variable, "grid_mapping") ?? "");

/** From CF's grid mapping, or from the GRIB keys that cfgrib copies. */
function mapOf(variable: Variable, dataset: Dataset, owner: string): ProjectedMap {
  const mapping = mappingOf(variable, dataset) ?? variable;
  const name = text(mapping, "grid_mapping_name") ?? text(variable, "GRIB_gridType");
  const given = (...names: string[]): number[] => names.flatMap((each) => numbers(mapping, each));
  const [scale] = given("scale_factor_at_projection_origin");
  const [origin] = given("latitude_of_projection_origin");
  const parallels = given("standard_parallel", "GRIB_Latin1InDegrees", "GRIB_Latin2InDegrees");
  const [centreLongitude] = given(
    ...["longitude_of_central_meridian", "straight_vertical_longitude_from_pole", "longitude_of_projection_origin"],
    "GRIB_LoVInDegrees",
  );
  const map = (kind: Projection["kind"], centreLatitude: number, first: number, second = first): ProjectedMap => {
    if (!Number.isFinite(centreLatitude + centreLongitude + first + second)) {
      throw new InputError(`${owner} has a ${name} grid without its standard parallel or central meridian`);
    }
    return projectedMap({ kind, centreLatitude, centreLongitude, trueLatitudes: [first, second] });
  };
  if (name === "lambert_conformal_conic" || name === "lambert") {
    return map("lambert", origin ?? parallels[0], parallels[0], parallels[1]);
  }
  if (name === "mercator") return map("mercator", 0, parallels[0] ?? Math.acos(scale) / RADIANS);
  if (name === "polar_stereographic" || (name === "stereographic" && Math.abs(origin) === 90)) {
    const side = Math.sign(origin ?? parallels[0]);
    return map("polar", 90 * side, side * Math.abs(parallels[0] ?? Math.asin(2 * scale - 1) / RADIANS));
  }
  const grid = name ? `a ${name} grid` : "a grid with no grid_mapping";
  throw new InputError(`${owner} is on ${grid}, which is not read; regrid it to latitude and longitude`);
}

/** From the places of two corners, which need no radius or false origin. Other points must then bear it out. */
function fitted(
  map: ProjectedMap,
  latitudes: Variable,
  longitudes: Variable,
  transposed: boolean,
  owner: string,
): SourceGrid {
  const [ny, nx] = transposed ? latitudes.shape.toReversed() : latitudes.shape;
  if (Math.min(nx, ny) < 2 || Math.max(nx, ny) > MAX_VALUES) throw new InputError(`${owner} has ${nx} by ${ny} points`);
  const at = (i: number, j: number): { x: number; y: number } => {
    const [latitude, longitude] = [latitudes, longitudes].map(
      (each) => readValues(each, transposed ? [i, j] : [j, i], [1, 1])[0],
    );
    return map.toPlane(latitude, longitude);
  };
  const [first, last] = [at(0, 0), at(nx - 1, ny - 1)];
  const [dx, dy] = [(last.x - first.x) / (nx - 1), (last.y - first.y) / (ny - 1)];
  const bearsOut = (i: number, j: number): boolean =>
    Math.hypot((at(i, j).x - first.x) / dx - i, (at(i, j).y - first.y) / dy - j) < 0.25;
  if (!(bearsOut(nx - 1, 0) && bearsOut(0, ny - 1) && bearsOut(nx >> 1, ny >> 1))) {
    throw new InputError(`${owner} has latitudes and longitudes that do not lie evenly on its projection of a sphere`);
  }
  return projectedGrid(map, evenAxis(first.x, dx, nx), evenAxis(first.y, dy, ny), owner);
}

function fromAxes(variable: Variable, dataset: Dataset, x: Variable, y: Variable, owner: string): SourceGrid {
  const map = mapOf(variable, dataset, owner);
  const mapping = mappingOf(variable, dataset) ?? variable;
  const [major] = numbers(mapping, "semi_major_axis");
  const [radius = major] = numbers(mapping, "earth_radius");
  if (numbers(mapping, "inverse_flattening")[0] > 0 || numbers(mapping, "semi_minor_axis")[0] < major) {
    throw new InputError(`${owner} is on a projection of an ellipsoid, which is not read`);
  }
  if (!(radius > 6.3e6 && radius < 6.4e6)) {
    throw new InputError(`${owner} has neither latitudes and longitudes nor an earth_radius in metres`);
  }
  const axis = (coordinate: Variable, shift: string): Float64Array => {
    const [metres] = conversion("length", text(coordinate, "units")) ?? [];
    if (!metres) throw new InputError(`${dataset.path}: ${coordinate.name} must have the units m or km`);
    const [origin = 0] = numbers(mapping, shift);
    return readWhole(coordinate, dataset.path).map((value) => ((value - origin) * metres * EARTH_RADIUS) / radius);
  };
  return projectedGrid(map, axis(x, "false_easting"), axis(y, "false_northing"), owner);
}
