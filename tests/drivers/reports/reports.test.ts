import { unpack } from "../../../drivers/reports/browser/unpacking.js";
import ndarray from "ndarray";
import { expect, test } from "vitest";
import { field3 } from "../../../drivers/cases/fields.js";
import { projectedMap } from "../../../drivers/cases/projection.js";
import { geography } from "../../../drivers/reports/geography.js";
import { pack } from "../../../drivers/reports/packing.js";

test.each([250, 4000])("packing in %s steps keeps each layer to half a step of its own range", async (steps) => {
  const sizes = [1e-12, 1, 1e6];
  const noisy = (time) => field3([3, 7, 9], (k, y, x) => sizes[k] * (5 + Math.sin(time + 17 * y * y + 29 * x * x * y)));
  const fields = [noisy(0), noisy(1)];
  const { layer } = await unpack(JSON.parse(JSON.stringify(pack({ fields, scale: 10, offset: 1e-12 }, steps))));
  for (const [time, { data }] of fields.entries()) {
    for (const [k, size] of sizes.entries()) {
      const errors = layer(time, k).map((value, i) => Math.abs(value - (10 * data[63 * k + i] + 1e-12)));
      expect(Math.max(...errors)).toBeLessThanOrEqual((10 * size) / steps);
    }
  }
});

test("packing keeps zeros, constants and gaps", async () => {
  const layers = [
    [-0.37, 0, 1.9, NaN],
    [288, 288, 288, Infinity],
    [0, 0, 0, 0],
    [NaN, NaN, NaN, NaN],
  ];
  const { layer } = await unpack(pack({ fields: [ndarray(Float64Array.from(layers.flat()), [4, 2, 2])] }, 250));
  expect([...layer(0, 0)]).toEqual([expect.closeTo(-0.37), 0, expect.closeTo(1.9), NaN]);
  expect([...layer(0, 1)]).toEqual([...Array(3).fill(expect.closeTo(288, 5)), NaN]);
  expect([...layer(0, 2), ...layer(0, 3)]).toEqual(layers.slice(2).flat());
});

const domainOf = (kind, centreLatitude, centreLongitude, trueLatitudes, spacing = 100e3) => ({
  ...{ ny: 31, nx: 41, spacing, offset: { x: 200e3, y: -300e3 } },
  projection: { kind, centreLatitude, centreLongitude, trueLatitudes },
});

test.each([
  ["Land's End", 50.07, -5.71, "0°", domainOf("lambert", 45, 5, [60, 30])],
  ["Cape Froward", -53.9, -71.3, "70°W", domainOf("lambert", -48, -70, [-60, -30])],
  ["East Cape", -37.69, 178.54, "180°", domainOf("polar", -40, -175, [-60, -60])],
  ["Cape Morris Jesup", 83.6, -33.4, "150°E", domainOf("polar", 90, 0, [60, 60])],
  ["Cape Comorin", 8.08, 77.55, "80°E", domainOf("mercator", 5, 70, [0, 0])],
  ["Cape York", -10.7, 142.5, "160°W", domainOf("mercator", 0, 175, [0, 0], 300e3)],
])("the coast passes through %s, and the graticule lies where it says", (_, latitude, longitude, meridian, domain) => {
  const { coasts, meridians, parallels } = geography(domain);
  const { toPlane, toSphere } = projectedMap(domain.projection);
  const onPlane = ([x, y]) => [200e3 + (x - 20) * domain.spacing, -300e3 + (y - 15) * domain.spacing];
  const cape = toPlane(latitude, longitude);
  const distances = coasts
    .flat()
    .map(onPlane)
    .map(([x, y]) => Math.hypot(x - cape.x, y - cape.y));
  expect(Math.min(...distances)).toBeLessThan(15e3);

  expect(meridians.map(({ label }) => label)).toContain(meridian);
  expect(parallels.length).toBeGreaterThan(1);
  for (const [lines, coordinate] of [
    [meridians, "longitude"],
    [parallels, "latitude"],
  ]) {
    for (const { label, line } of lines) {
      const named = parseFloat(label) * (/[SW]/.test(label) ? -1 : 1);
      const found = toSphere(...onPlane(line[line.length >> 1]))[coordinate];
      expect(Math.abs(((found - named + 540) % 360) - 180)).toBeLessThan(0.1);
    }
  }
});

test("no coast is drawn across the cut of a map that goes round the world", () => {
  const { coasts } = geography(domainOf("mercator", 0, 20, [0, 0], 1000e3));
  const strides = coasts.flatMap((line) => line.slice(1).map(([x], i) => Math.abs(x - line[i][0])));
  expect(strides.reduce((a, b) => Math.max(a, b))).toBeLessThan(1);
});
