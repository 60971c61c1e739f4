import { beforeAll, describe, expect, test } from "vitest";
import { columnDivergence } from "../../../drivers/cases/continuity.js";
import { field2, layerMidpoints } from "../../../drivers/cases/fields.js";
import { hydrostaticPerturbation } from "../../../drivers/cases/hydrostatic.js";
import { idealisedStorm } from "../../../drivers/cases/idealised-storm.js";
import { loadCase } from "../../../drivers/formats/load-case.js";
import { projectedMap } from "../../../drivers/cases/projection.js";
import { referenceHeight, referenceTemperature } from "../../../drivers/cases/reference-state.js";
import { createModel } from "../../../drivers/simulation/bind-model.js";
import { loadSettings } from "../../../drivers/simulation/settings/settings.js";
import { Window } from "../../../drivers/simulation/window.js";
import { describeWithShared, sharedPath } from "../../support/shared-data.js";
import { largestDifference } from "../formats/mm5-files.js";

const storm = loadCase();
const { domain, initial, surface } = storm;

const referencePressure = ({ reference, sigma, pStar }, k, y, x) =>
  reference.topPressure + layerMidpoints(sigma)[k] * pStar.get(y, x);

function crossAt(latitude, longitude) {
  const { x, y } = projectedMap(domain.projection).toPlane(latitude, longitude);
  return [Math.round(y / 120e3 + 12), Math.round(x / 120e3 + 14.5)];
}

describe("the idealised storm", () => {
  test("has the advertised grid, and boundaries for 24 h", () => {
    expect(storm.name).toMatch(/idealised/);
    expect([initial.u.shape, initial.t.shape, initial.w.shape]).toEqual([
      [10, 26, 31],
      [10, 25, 30],
      [11, 25, 30],
    ]);
    expect(storm.boundaries.map(({ end }) => end / 3600)).toEqual([6, 12, 18, 24]);
    expect(storm.boundaries[0].value.u.get(3, 4, 15)).toBe(initial.u.get(3, 4, 15));
  });

  test("has land, sea and mountains where North America has them", () => {
    const isWater = (...place) => surface.landUse.get(...crossAt(...place)) === surface.waterClass;
    expect([isWater(40, -83), isWater(33.7, -84.4), isWater(46.5, -72)]).toEqual([false, false, false]);
    expect([isWater(35, -70), isWater(26, -86), isWater(42, -62)]).toEqual([true, true, true]);
    const summit = domain.terrain.data.indexOf(Math.max(...domain.terrain.data));
    expect(domain.terrain.data[summit]).toBeGreaterThan(700);
    expect(Math.hypot(domain.latitudeCross.data[summit] - 36, domain.longitudeCross.data[summit] + 82)).toBeLessThan(2);
    expect(domain.terrain.get(...crossAt(35, -70))).toBe(0);
  });

  test("has no column-mean divergence inside the outermost ring", () => {
    const divergence = columnDivergence(domain, initial);
    const inside = field2([23, 28], (y, x) => Math.abs(divergence.get(y + 1, x + 1)));
    expect(Math.max(...inside.data)).toBeLessThan(2e-8);
  });

  test("is nearly saturated in the low, nowhere supersaturated, and conditionally unstable over the warm sea", () => {
    const air = (k, y, x) => {
      const [t, p] = [initial.t.get(k, y, x), referencePressure(domain, k, y, x) + initial.pp.get(k, y, x)];
      const e = 611.2 * Math.exp((17.67 * (t - 273.15)) / (t - 29.65));
      const thetaE = (q) => t * (1e5 / p) ** 0.286 * Math.exp((2.5e6 * q) / (1004 * t));
      const [q, qs] = [initial.q.get(k, y, x), (0.622 * e) / (p - e)];
      return { humidity: q / qs, thetaE: thetaE(q), saturatedThetaE: thetaE(qs) };
    };
    const humidities = initial.q.data.map((_, n) => air(Math.floor(n / 750), Math.floor(n / 30) % 25, n % 30).humidity);
    expect(Math.max(...humidities)).toBeGreaterThan(0.95);
    expect(Math.max(...humidities)).toBeLessThan(1);
    const warmSector = crossAt(31, -74);
    expect(air(9, ...warmSector).thetaE - air(5, ...warmSector).saturatedThetaE).toBeGreaterThan(3);
  });

  test("takes any grid, duration and date, and refuses senseless ones", () => {
    const start = new Date("1993-03-13T06:00Z");
    const other = idealisedStorm({ ny: 14, nx: 12, nz: 23, spacing: 40e3, hours: 8, start });
    expect([other.initial.u.shape, other.start]).toEqual([[23, 14, 12], start]);
    expect(other.boundaries.map(({ end }) => end / 3600)).toEqual([6, 8]);
    for (const options of [{ ny: 5 }, { nx: 20.5 }, { spacing: 500e3 }, { hours: 0 }, { start: new Date(NaN) }]) {
      expect(() => idealisedStorm(options)).toThrow(/idealised storm needs/);
    }
  });

  describe("in a forecast of 24 h", () => {
    const lowestLayer = [];
    const lowAt = (step) => {
      const seaLevel = field2([25, 30], (y, x) => {
        const p0 = referencePressure(domain, 9, y, x);
        const z = referenceHeight(domain.reference, p0);
        const { pp, t } = lowestLayer[step];
        return (p0 + pp[30 * y + x]) * Math.exp((9.81 * z) / (287.04 * (t[30 * y + x] + 0.00325 * z)));
      }).data;
      const pressure = Math.min(...seaLevel);
      return { pressure, y: Math.floor(seaLevel.indexOf(pressure) / 30), x: seaLevel.indexOf(pressure) % 30 };
    };

    beforeAll(async () => {
      const model = await createModel(storm, loadSettings({}, storm), { backend: "native" });
      const lowest = (fields, name) => fields.values(name).slice(-750);
      new Window(model, 240).run(model.control, (_, f) => lowestLayer.push({ pp: lowest(f, "PP"), t: lowest(f, "T") }));
    });

    test("the low deepens by 10 hPa and moves north-east, clear of the boundary zone", () => {
      const [first, last] = [lowAt(0), lowAt(240)];
      expect(first.pressure - last.pressure).toBeGreaterThan(1000);
      expect(Math.min(last.y - first.y, last.x - first.x)).toBeGreaterThanOrEqual(4);
      expect(Math.min(first.y, first.x, 24 - last.y, 29 - last.x)).toBeGreaterThanOrEqual(6);
    });

    test("there is no initial shock: low-level pressure changes by under 1 hPa an hour on average", () => {
      for (let step = 0; step < 20; step++) {
        const change = lowestLayer[step + 1].pp.map((pp, n) => Math.abs(pp - lowestLayer[step].pp[n]));
        expect((10 * change.reduce((sum, value) => sum + value)) / 750).toBeLessThan(100);
      }
    });
  });
});

describeWithShared("hydrostatic balance", () => {
  test("INTERPF's p' is reproduced on uneven layers from its lowest value", () => {
    const joachim = loadCase(sharedPath("data/joachim/layers23"));
    const { pStar, reference } = joachim.domain;
    const { t, q, pp } = joachim.initial;
    const surfacePressure = field2(pStar.shape, (y, x) => {
      const [p0, ground] = [referencePressure(joachim.domain, 22, y, x), pStar.get(y, x) + reference.topPressure];
      const buoyancy = 1 + 0.608 * q.get(22, y, x) - referenceTemperature(reference, p0) / t.get(22, y, x);
      return ground + pp.get(22, y, x) * (ground / p0) - buoyancy * (ground - p0);
    });
    expect(largestDifference(hydrostaticPerturbation(joachim.domain, { t, q }, surfacePressure), pp)).toBeLessThan(
      0.01,
    );
  });
});
