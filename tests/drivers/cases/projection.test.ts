import { describe, expect, test } from "vitest";
import { makeDomain } from "../../../drivers/cases/domain.js";
import { emptyField } from "../../../drivers/cases/fields.js";
import { loadCase } from "../../../drivers/formats/load-case.js";
import { projectedMap, RADIANS } from "../../../drivers/cases/projection.js";
import { gridded, readMm5File } from "../../../drivers/formats/mm5/reader.js";
import { EARTH_RADIUS } from "../../../model/constants.js";
import { describeWithShared, sharedPath } from "../../support/shared-data.js";
import { largestDifference, relativeError } from "../formats/mm5-files.js";

const projection = (kind, centreLatitude, centreLongitude, ...trueLatitudes) => ({
  kind,
  centreLatitude,
  centreLongitude,
  trueLatitudes,
});

describe.each([
  projection("lambert", 50, -7, 60, 30),
  projection("lambert", -40, 175, -60, -30),
  projection("lambert", 35, 100, 35, 35),
  projection("polar", 75, -170, 60, 60),
  projection("polar", -90, 0, -71, -71),
  projection("polar", 90, 20, 90, 90),
  projection("mercator", 10, -179, 0, 0),
  projection("mercator", -20, 130, -15, -15),
])("$kind centred on $centreLatitude, $centreLongitude", (chosen) => {
  const map = projectedMap(chosen);
  const points = [
    [-1.5e6, 9e5],
    [1.2e6, -1.4e6],
    [3e5, 2e6],
  ];

  test("has its centre at the origin, and true scale at its true latitudes", () => {
    const { x, y } = map.toPlane(chosen.centreLatitude, chosen.centreLongitude);
    expect(Math.hypot(x, y)).toBeLessThan(1e-6);
    for (const latitude of chosen.trueLatitudes) expect(map.mapFactor(latitude)).toBeCloseTo(1, 12);
  });

  test.each(points)("returns to (%d, %d) from the sphere", (x, y) => {
    const { latitude, longitude } = map.toSphere(x, y);
    const back = map.toPlane(latitude, longitude);
    expect(Math.abs(longitude)).toBeLessThanOrEqual(180);
    expect(Math.hypot(back.x - x, back.y - y)).toBeLessThan(1e-7);
  });

  test.each(points)("scales and turns small steps at (%d, %d) as it claims", (x, y) => {
    const { latitude, longitude } = map.toSphere(x, y);
    const [m, angle] = [map.mapFactor(latitude), map.rotation(longitude)];
    for (const [u, v] of [
      [1, 0],
      [0, 1],
    ]) {
      const moved = map.toSphere(x + u, y + v);
      const east = (moved.longitude - longitude) * RADIANS * EARTH_RADIUS * Math.cos(latitude * RADIANS);
      const north = (moved.latitude - latitude) * RADIANS * EARTH_RADIUS;
      expect(m * east).toBeCloseTo(u * Math.cos(angle) - v * Math.sin(angle), 5);
      expect(m * north).toBeCloseTo(v * Math.cos(angle) + u * Math.sin(angle), 5);
    }
  });
});

describeWithShared("grids laid out by MM5's programs", () => {
  test("Joachim's fixed fields are reproduced", () => {
    const { domain } = loadCase(sharedPath("data/joachim/coarse"));
    const ours = makeDomain(domain, domain, domain.terrain);
    const names = ["latitudeDot", "longitudeDot", "latitudeCross", "longitudeCross", "mapFactorDot", "mapFactorCross"];
    for (const name of [...names, "coriolis", "pStar"])
      expect(relativeError(ours[name], domain[name])).toBeLessThan(2e-6);
  });

  test("TERRAIN's coordinates and map factors are reproduced", () => {
    const file = readMm5File(sharedPath("data/samples/TERRAIN_DOMAIN1"), "terrain");
    const grid = {
      ny: 143,
      nx: 208,
      spacing: 32e3,
      projection: projection("lambert", 38, -97, 50, 33),
      offset: { x: 0, y: 0 },
    };
    const ours = makeDomain(grid, { sigma: [0, 1], reference: {} }, emptyField(142, 207));
    const error = (field, name) => largestDifference(field, gridded(file, file.times[0].get(name)));
    expect(projectedMap(grid.projection).cone).toBeCloseTo(file.header.real(4, 1), 8);
    expect(error(ours.latitudeDot, "LATITDOT")).toBeLessThan(6e-5);
    expect(error(ours.longitudeCross, "LONGICRS")).toBeLessThan(4e-5);
    expect(error(ours.mapFactorCross, "MAPFACCR")).toBeLessThan(8e-7);
  });
});
