/** How a case's grid appears in a netCDF file, by the CF conventions. */
import { EARTH_RADIUS } from "../../../model/constants.js";
import type { Domain } from "../../cases/case.js";
import { planeAxes } from "../../cases/domain.js";
import { layerMidpoints } from "../../cases/fields.js";
import type { Placement } from "../../cases/output.js";
import { projectedMap, type Projection } from "../../cases/projection.js";

export type Attributes = Record<string, string | number | number[]>;

export const GRID_MAPPING = "projection";

/** A coordinate variable, which is also a dimension. */
export interface Axis {
  name: string;
  values: Float64Array;
  attributes: Attributes;
}

export function gridAxes(domain: Domain): Axis[] {
  const horizontal = (axis: "x" | "y", points: "dot" | "cross"): Axis => ({
    name: points === "dot" ? `${axis}_dot` : axis,
    values: planeAxes(domain, points)[axis],
    attributes: {
      standard_name: `projection_${axis}_coordinate`,
      long_name: `${axis} of ${points} points`,
      units: "m",
      axis: axis.toUpperCase(),
    },
  });
  const vertical = (name: string, where: string, values: Float64Array): Axis => ({
    name,
    values,
    attributes: {
      long_name: `sigma ${where}`,
      units: "1",
      axis: "Z",
      positive: "down",
      comment: "reference pressure = top_pressure + sigma * PSTARCRS; pressure = reference pressure + PP",
    },
  });
  return [
    vertical("level", "in the middle of layers", layerMidpoints(domain.sigma)),
    vertical("level_w", "on the interfaces of layers", domain.sigma),
    horizontal("y", "cross"),
    horizontal("x", "cross"),
    horizontal("y", "dot"),
    horizontal("x", "dot"),
  ];
}

export function axisNames({ atDots, levels }: Placement): string[] {
  const vertical = { none: [], layers: ["level"], interfaces: ["level_w"] }[levels];
  return [...vertical, ...(atDots ? ["y_dot", "x_dot"] : ["y", "x"])];
}

export function georeference({ atDots }: Placement): Attributes {
  return { coordinates: atDots ? "LATITDOT LONGIDOT" : "LATITCRS LONGICRS", grid_mapping: GRID_MAPPING };
}

/** The false origin puts the projection's centre at (0, 0), where CF would have the pole or the equator. */
export function gridMapping(projection: Projection): Attributes {
  const { kind, centreLatitude, centreLongitude, trueLatitudes } = projection;
  const withOrigin = (latitude: number, attributes: Attributes): Attributes => ({
    ...attributes,
    false_easting: 0,
    false_northing: projectedMap(projection).toPlane(latitude, centreLongitude).y,
    earth_radius: EARTH_RADIUS,
  });
  const pole = 90 * Math.sign(trueLatitudes[0]);
  switch (kind) {
    case "lambert":
      return withOrigin(centreLatitude, {
        grid_mapping_name: "lambert_conformal_conic",
        standard_parallel: trueLatitudes,
        longitude_of_central_meridian: centreLongitude,
        latitude_of_projection_origin: centreLatitude,
      });
    case "polar":
      return withOrigin(pole, {
        grid_mapping_name: "polar_stereographic",
        standard_parallel: trueLatitudes[0],
        straight_vertical_longitude_from_pole: centreLongitude,
        latitude_of_projection_origin: pole,
      });
    case "mercator":
      return withOrigin(0, {
        grid_mapping_name: "mercator",
        standard_parallel: trueLatitudes[0],
        longitude_of_projection_origin: centreLongitude,
      });
  }
}
