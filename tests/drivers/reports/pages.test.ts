import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { field2, field3 } from "../../../drivers/cases/fields.js";
import { loadCase } from "../../../drivers/formats/load-case.js";
import { assimilationReport } from "../../../drivers/commands/analysis/fields-page.js";
import { taylorSection } from "../../../drivers/commands/run/verdict/report.js";
import { explorer } from "../../../drivers/reports/explorer.js";
import { forecastReport } from "../../../drivers/commands/forecast/report.js";
import { page } from "../../../drivers/reports/page.js";
import { sensitivityReport } from "../../../drivers/commands/sensitivity/report.js";
import { chromium, openBrowser } from "./browser.js";

const HOSTILE = `</script></title><!--<script><em onclick="a">Storm & 'co'</em> $&`;

const storm = loadCase();
const { domain, initial } = storm;
const { nz, ny, nx } = domain;
const crosses = [ny - 1, nx - 1];

const pageOf = (body, failure = undefined) =>
  page({ title: "Run", subtitle: HOSTILE, failure, settings: { HOSTILE }, body });

function weatherAt(hours) {
  const T = field3(initial.t.shape, (k, y, x) => initial.t.get(k, y, x) + hours * Math.sin(x / 4));
  const PSEALVLC = field2(crosses, (y, x) => 98000 + 200 * Math.hypot(y - 10, x - 10 - hours));
  const RAIN_NON = field2(crosses, (y, x) => hours * Math.max(0, 5 - Math.hypot(y - 10, x - 12)));
  return { seconds: 3600 * hours, fields: { U: initial.u, V: initial.v, W: initial.w, T, PSEALVLC, RAIN_NON } };
}

/** Zero but at one point. */
const spike = (shape, at, value) => field3(shape, (...point) => (point.join() === at.join() ? value : 0));

function sensitivity() {
  const fields = { U: spike(initial.u.shape, [4, 8, 6], 2e-7), T: spike(initial.t.shape, [4, 18, 6], 0.03) };
  return sensitivityReport(domain, {
    response: { name: HOSTILE, units: "K", value: 280 },
    regions: [{ label: HOSTILE, y: [18, 18], x: [6, 6], k: [4, 4] }],
    gradients: [{ seconds: 0, fields }],
    basicState: [weatherAt(0)],
    boundaries: [{ start: 0, end: 21600, fields: { T: spike([1, 2, 3], [0, 1, 1], -7200) } }],
    parameters: [{ name: HOSTILE, units: "m s-1", value: 2, gradient: -3e-5 }],
    verification: [{ size: 0.1, predicted: 0.2, actual: 0.21, ratio: 1.05 }],
  });
}

test("an explorer with too many values keeps the first and last times, in a page of a few megabytes", () => {
  const field = field3([23, 75, 90], (k, y, x) => Math.sin(k + x / 7) * Math.cos(y / 5));
  const times = Array.from({ length: 100 }, (_, i) => `${i} h`);
  const shading = { label: "", of: [{ fields: times.map(() => field) }], palette: "diverging" };
  const { markup } = explorer(domain, { times, variables: { one: [{ title: "", shading }] } });
  const kept = JSON.parse(markup.match(/"times":(\[.*?\])/)[1]);
  expect([kept[0], kept.at(-1)]).toEqual(["0 h", "99 h"]);
  expect(kept.length).toBeLessThan(50);
  expect(markup.length).toBeLessThan(3e6);
});

if (!chromium) console.warn("Chromium is not on the PATH, so reports are not tested in a browser.");

describe.skipIf(!chromium)("in Chromium", () => {
  let browser;
  beforeAll(async () => void (browser = await openBrowser()));
  afterAll(() => browser?.close());

  const texts = (selector) =>
    browser.evaluate((selector) => [...document.querySelectorAll(selector)].map((node) => node.textContent), selector);
  /** In the last explorer. Returns its pictures. */
  const choose = (name, index) =>
    browser.evaluate(
      (name, index) => {
        const menu = [...document.querySelectorAll(`select[name=${name}]`)].at(-1);
        menu.selectedIndex = index;
        menu.dispatchEvent(new Event("change"));
        return [...menu.closest("[data-drawing]").querySelectorAll(".shading")].map((node) => node.innerHTML).join();
      },
      name,
      index,
    );

  /** Every figure is drawn, within the window's width; nothing is fetched or fails; users' text stays text. */
  async function expectSound(figures) {
    expect(browser.complaints).toEqual([]);
    const found = await browser.evaluate(() => ({
      figures: document.querySelectorAll("figure div > svg").length,
      overflows: document.documentElement.scrollWidth > window.innerWidth,
      broken: [...document.querySelectorAll("figure svg")].some((svg) => /NaN|undefined|Infinity/.test(svg.outerHTML)),
      injected: document.querySelectorAll("em").length,
      subtitle: document.querySelector("header p").textContent,
    }));
    expect(found).toEqual({ figures, overflows: false, broken: false, injected: 0, subtitle: HOSTILE });
  }

  test("a forecast shows its weather, budgets and failure, and every menu changes the picture", async () => {
    const history = [0, 1].map((i) => ({ seconds: 3600 * i, lowestPressure: 98000 - i, strongestWind: 50 + i }));
    const budgets = history.map(({ seconds }) => ({ seconds, air: { change: seconds, [HOSTILE]: -seconds } }));
    const report = forecastReport(storm, [0, 1].map(weatherAt), history, budgets);
    await browser.show(pageOf(report, HOSTILE));
    expect(await texts(".failure")).toEqual([HOSTILE]);
    expect(await texts("figcaption span")).toEqual(expect.arrayContaining(["Rain since the start, 1 h", "Dry air"]));
    expect(await texts("svg text")).toEqual(expect.arrayContaining(["1000", "rain, mm", HOSTILE]));

    const changes = Object.entries({ time: 0, level: 0, y: 3, direction: 1, x: 2, scale: 0, variable: 1 });
    const pictures = [await choose("time", 1)];
    for (const [name, index] of changes) pictures.push(await choose(name, index));
    expect(new Set(pictures).size).toBe(changes.length + 1);
    await choose("variable", 2);
    expect((await texts("select[name=level]")).at(-1)).toContain(`${nz + 1}: σ = 1`);
    await expectSound(7);
  });

  test("a gradient is drawn at its own grid point, in the map and the section, and the region with it", async () => {
    await browser.show(pageOf(sensitivity()), 380);
    const middles = (selector) =>
      browser.evaluate((selector) => {
        return [...document.querySelectorAll("figure svg svg")].slice(0, 2).map((frame) => {
          const { x, y, width, height } = frame.querySelector(selector).getBBox();
          return [(x + width / 2) / frame.width.baseVal.value, (y + height / 2) / frame.height.baseVal.value];
        });
      }, selector);
    const near = (values) => values.map((value) => expect.closeTo(value, 2));
    const [map, section] = await middles(".shading path:last-child");
    expect(map).toEqual(near([6.5 / (nx - 1), 1 - 18.5 / (ny - 1)]));
    expect(await middles(".region path")).toEqual([near(map), near(section)]);
    await choose("variable", 1);
    await choose("y", 8);
    const [dot] = await middles(".shading path:last-child");
    expect(dot).toEqual(near([6 / (nx - 1), 1 - 8 / (ny - 1)]));
    expect(await texts("td")).toEqual(expect.arrayContaining(["1.05000000", "−2.00", HOSTILE]));
    await expectSound(8);

    for (const figure of [0, 1, 6, 7]) {
      const saved = await browser.evaluate(
        (text) => {
          const { documentElement: svg } = new DOMParser().parseFromString(text, "image/svg+xml");
          return { errors: svg.querySelectorAll("parsererror").length, space: svg.namespaceURI, text: svg.textContent };
        },
        await browser.save(figure),
      );
      expect(saved).toMatchObject({ errors: 0, space: "http://www.w3.org/2000/svg" });
      expect(saved.text).toContain(figure === 6 ? "time, h" : HOSTILE);
    }
  });

  test("4D-Var shows departures at one time, with gaps and a cost of zero, and the check its curves", async () => {
    const departures = (size) => [
      { seconds: 3600, fields: { T: field3(initial.t.shape, (k, y, x) => (x < 4 ? NaN : size * (-1) ** y)) } },
    ];
    const iterations = [4, 0].map((cost) => ({ cost, gradientNorm: 0, terms: { a: cost, b: 0 }, evaluations: 2 }));
    const errors = { guess: departures(2), analysis: departures(0) };
    await browser.show(pageOf(assimilationReport(domain, iterations, errors, "observations")));
    expect(await texts("dd")).toContain("2.00 → 0 K");
    expect(await texts("h2")).toContain("Departures before and after");
    await expectSound(5);

    const rows = [1e-1, 1e-3, 1e-5].map((size) => ({ size, ratio: 1 + size, remainder: size }));
    await browser.show(pageOf(taylorSection([{ name: "T", rows, digits: 5, passed: true }])));
    expect(await texts("svg text")).toEqual(expect.arrayContaining(["10⁻⁵", "must reach"]));
    await expectSound(2);
  });
});
