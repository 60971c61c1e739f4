import { describe, expect, it } from "vitest";
import { EARTH_ROTATION, LATENT_HEAT, R_DRY, STEFAN_BOLTZMANN } from "../../../model/constants.js";
import { findTurbulence } from "../../../model/physics/boundary-layer/diffusivity.js";
import { heatCapacity, saturationMixingRatio, virtualTemperature } from "../../../model/physics/thermodynamics.js";
import { difference, largest } from "../support.js";
import { columnOverLand, THIN_LAYERS } from "./surface-support.js";

function eddyDiffusivity(options, parameters, column) {
  const [diffusivity, feedback] = [0, 1].map(() => new Float64Array(column.nz));
  findTurbulence(options, parameters, column, diffusivity, feedback);
  return diffusivity;
}

/** What the whole column gains each second. */
function budget(given) {
  const site = columnOverLand(given);
  const { column, integral } = site;
  const tendency = site.mix();
  return {
    ...site,
    tendency,
    heat: integral(tendency.t.map((warming, k) => warming * heatCapacity(column.q[k]))),
    water: integral(tendency.q),
    momentum: integral(tendency.u),
  };
}

describe("the bulk boundary layer", () => {
  it.each([{}, { sigma: THIN_LAYERS }, { lapse: 0.3 }])("gives the air what the ground loses: %j", (given) => {
    const { heat, water, tendency } = budget(given);
    expect(heat).toBeGreaterThan(60);
    expect(LATENT_HEAT * water).toBeGreaterThan(200);
    // Farmland in summer, with no radiation from above.
    const stored = 3.298e6 * 0.04 * (tendency.groundTemperature + 1.18 * EARTH_ROTATION * (291 - 285));
    expect(stored + heat + LATENT_HEAT * water + 0.92 * STEFAN_BOLTZMANN * 291 ** 4).toBeCloseTo(0, 11);
  });

  it("only moves heat and water about with ISFFLX = 0, and keeps the drag", () => {
    const { heat, water, momentum, tendency } = budget({ set: ["ISFFLX=0"], lapse: 0.3 });
    expect(largest(tendency.t)).toBeGreaterThan(1e-5);
    expect(largest(tendency.q)).toBeGreaterThan(2e-8);
    expect(heat).toBeCloseTo(0, 13);
    expect(water).toBeCloseTo(0, 18);
    expect(momentum).toBe(budget({ lapse: 0.3 }).momentum);
    expect(tendency.groundTemperature).toBe(0);
  });

  it("mixes cloud and conserves it", () => {
    const { column, mix, integral } = columnOverLand({ set: ["IMOIST=2"], lapse: 0.3 });
    column.clw[7] = 1e-3;
    const { clw } = mix();
    expect(Math.min(clw[6], clw[8])).toBeGreaterThan(1e-8);
    expect(integral(clw)).toBeCloseTo(0, 18);
  });

  it.each([
    ["land", 2, 0.002, 0.3],
    ["water", 7, 0.0015, 1],
  ])("has constant coefficients over %s with ICDCON = 1", (_, landUse, coefficient, availability) => {
    const { column, momentum, water } = budget({ set: ["ICDCON=1"], landUse, warmth: 0 });
    const [u, v, t, q] = [column.u, column.v, column.t, column.q].map((values) => values.at(-1));
    const exchange = (coefficient * Math.hypot(u, v) * 1e5) / (R_DRY * virtualTemperature(t, q));
    expect(momentum).toBeCloseTo(-exchange * u, 14);
    expect(water).toBeCloseTo(exchange * availability * (saturationMixingRatio(288, 1e5) - q), 18);
  });

  it("drags harder over rough, warm or high ground", () => {
    const drag = (given) => -budget(given).momentum;
    expect(drag({ landUse: 5 })).toBeGreaterThan(drag({}));
    expect(drag({ warmth: 10 })).toBeGreaterThan(drag({ warmth: -10 }));
    expect(drag({ terrain: 1000 })).toBeGreaterThan(1.2 * drag({ terrain: 1000, set: ["BULK_TERRAIN_DRAG=0"] }));
  });

  it("limits the heat that cold ground takes, and forms no dew", () => {
    const { heat, water } = budget({ warmth: -15, wind: 20, humidity: 0.95 });
    expect(heat).toBeCloseTo(-25, 12);
    expect(water).toBeCloseTo(0, 18);
  });

  it("evaporates nothing in a dry run, and does nothing with IBLTYP = 0", () => {
    expect(budget({ set: ["IDRY=1"] }).water).toBe(0);
    const { u, t, q } = budget({ set: ["IBLTYP=0"] }).tendency;
    expect(largest([...u, ...t, ...q])).toBe(0);
  });

  it("damps a zigzag on thin layers, and forgets a small disturbance", () => {
    const [plain, disturbed] = [0, 1e-6].map((disturbance) => {
      const { column, mix } = columnOverLand({ sigma: THIN_LAYERS, lapse: 0.27, landUse: 5, step: 1 });
      column.u.set(column.u.map((_, k) => 30 + (10 + disturbance) * (-1) ** k));
      for (let n = 0; n < 100; n++) {
        const tendency = mix();
        for (const name of ["u", "v", "t"]) column[name].set(column[name].map((a, k) => a + 720 * tendency[name][k]));
      }
      return column.u;
    });
    for (let k = 7; k < plain.length; k++) expect(plain[k]).toBeLessThan(plain[k - 1]);
    expect(plain.at(-1)).toBeGreaterThan(0);
    expect(largest(difference(plain, disturbed))).toBeLessThan(2e-6);
  });

  it("stays finite in calm air over a forest taller than the surface layer", () => {
    const given = { set: ["ISFPAR=0", "ZZLND=5"], sigma: [0, 0.3, 0.6, 0.9, 0.998, 1], wind: 0, warmth: 15 };
    const { heat } = budget(given);
    expect(heat).toBeGreaterThan(200);
    expect(heat).toBeLessThan(2000);
  });
});

describe("the eddy diffusivity", () => {
  it("is the background in stable air, and l² S above it in neutral air", () => {
    for (const [lapse, turbulent] of [
      [0, 0],
      [R_DRY / 1004, 40 ** 2 * 0.005],
    ]) {
      const { options, parameters, column } = columnOverLand({ lapse, humidity: 0, wind: 5 });
      const background = 1e-3 * (column.height[7] - column.height[8]);
      expect(eddyDiffusivity(options, parameters, column)[8]).toBeCloseTo(background + turbulent, 3);
    }
  });

  it("grows in cloud, and only there, with IMVDIF = 1", () => {
    const [plain, moist] = [0, 1].map((value) => {
      const set = ["IMOIST=2", "IBLTYP=2", `IMVDIF=${value}`];
      const { options, parameters, column } = columnOverLand({ set, humidity: 1, wind: 2 });
      column.clw[8] = 1e-4;
      return eddyDiffusivity(options, parameters, column);
    });
    expect(moist[8]).toBeGreaterThan(20 * plain[8]);
    expect(moist.with(8, 0)).toEqual(plain.with(8, 0));
  });
});
