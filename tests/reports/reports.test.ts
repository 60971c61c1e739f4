import { parseHTML } from "linkedom";
import { expect, test } from "vitest";
import { field2 } from "../../drivers/cases/fields.js";
import { projectedMap } from "../../drivers/cases/projection.js";
import { lineChart } from "../../drivers/reports/chart.js";
import { divergingScale } from "../../drivers/reports/colours.js";
import { contoursOf } from "../../drivers/reports/contours.js";
import { selector } from "../../drivers/reports/elements.js";
import { geography } from "../../drivers/reports/geography.js";
import { html } from "../../drivers/reports/html.js";
import { page } from "../../drivers/reports/page.js";

test("users' text stays text", () => {
  const text = `</title><em title="a">Storm & 'co'</em>`;
  const body = lineChart({ x: { label: text }, y: { label: "y" }, series: { [text]: [[0, 1]], other: [[1, 2]] } });
  const { document } = parseHTML(page({ title: "Run", subtitle: text, failure: text, settings: { text }, body }));
  expect(document.querySelector("em")).toBeNull();
  expect(document.querySelector("header p").textContent).toBe(text);
});

test("a selector holds every combination and shows the initial one", () => {
  const menus = [
    { label: "A", options: ["0", "1"], initial: 1 },
    { label: "B", options: ["0", "1", "2"] },
  ];
  const { document } = parseHTML(selector(menus, (a, b) => html`${a} and ${b}`).markup);
  const panels = [...document.querySelectorAll("[data-choices]")];
  expect(panels).toHaveLength(6);
  expect(panels.filter((panel) => !panel.hasAttribute("hidden")).map((panel) => panel.textContent)).toEqual([
    "1 and 0",
  ]);
});

test("a contour surrounds its peak, with north at the top", () => {
  const peak = field2([10, 20], (y, x) => (y === 7 && x === 3 ? 1 : 0));
  const [{ rings }] = contoursOf(peak, [0.5], 10);
  for (const [x, y] of rings[0]) expect(Math.hypot(x - 35, y - 25)).toBeCloseTo(5.5, 0);
});

test.each([
  ["Land's End", 50.07, -5.71, { kind: "lambert", centreLatitude: 45, centreLongitude: 5, trueLatitudes: [60, 30] }],
  [
    "East Cape",
    -37.69,
    178.54,
    { kind: "polar", centreLatitude: -40, centreLongitude: -175, trueLatitudes: [-60, -60] },
  ],
  ["Cape Comorin", 8.08, 77.55, { kind: "mercator", centreLatitude: 5, centreLongitude: 70, trueLatitudes: [0, 0] }],
])("the coast passes through %s", (_, latitude, longitude, projection) => {
  const domain = { ny: 31, nx: 41, spacing: 100e3, offset: { x: 200e3, y: -300e3 }, projection };
  const { x, y } = projectedMap(projection).toPlane(latitude, longitude);
  const expected = [200 + (x - 200e3) / 10e3, 150 - (y + 300e3) / 10e3];
  const coast = parseHTML(geography(domain, 10).markup).document.querySelectorAll("path")[1].getAttribute("d");
  const distances = [...coast.matchAll(/([\d.]+),([\d.]+)/g)].map(([, x, y]) =>
    Math.hypot(x - expected[0], y - expected[1]),
  );
  expect(Math.min(...distances)).toBeLessThan(1);
});

test.each([0, 3e-7, 4.2])("a diverging scale out to %s is symmetric", (reach) => {
  const { thresholds, colours } = divergingScale("", reach);
  expect(thresholds.map((value) => -value).reverse()).toEqual(thresholds);
  expect(new Set(colours).size).toBe(thresholds.length + 1);
});
