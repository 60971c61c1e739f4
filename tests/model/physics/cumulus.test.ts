import { zeros } from "mm5-adjoint/kernel";
import { describe, expect, it } from "vitest";
import { createGrid } from "../../../drivers/cases/grid.js";
import { CP_DRY, GRAVITY, LATENT_HEAT } from "../../../model/constants.js";
import { convect, CUMULUS_PARAMETERS } from "../../../model/physics/cumulus/cumulus.js";
import { exnerFunction, saturationMixingRatio } from "../../../model/physics/thermodynamics.js";
import { Cumulus } from "../../../model/state.js";
import { expectWithin } from "../expectations.js";
import { largest, smallStorm } from "../support.js";

const DEFAULTS = Object.fromEntries(Object.entries(CUMULUS_PARAMETERS).map(([key, spec]) => [key, spec.default]));
const CLOCK = { step: 1, timeStep: 120 };
const grids = {};

/**
 * One call on a tropical column with T ∝ p ** lapse, whose vapour grows by the fraction `moistening` each second.
 * Gives the rain rate, and the column's gain of water and heat from the scheme alone.
 */
function run(cumulus, changes = {}) {
  const { nz = 23, lapse = 0.22, humidity = (s) => (s > 0.8 ? 0.95 : 0.5), moistening = 1e-5, cooling = 0 } = changes;
  const { shear = 0, sigmaDot = 0, kuoSoundingTests = true, parameters = {} } = changes;
  const grid = (grids[nz] ??= createGrid(smallStorm({ nz, ny: 12, nx: 12 }).domain, true));
  const pStar = 1e5 - grid.topPressure;
  const sigma = Float64Array.from({ length: nz }, (_, k) => grid.levels.sigma.get(k));
  const mass = sigma.map((_, k) => (pStar * grid.levels.thickness.get(k)) / GRAVITY);
  const pressure = sigma.map((s) => grid.topPressure + pStar * s);
  const t = pressure.map((p) => Math.max(215, 300 * (p / 1e5) ** lapse));
  const q = sigma.map((s, k) => humidity(s) * saturationMixingRatio(t[k], pressure[k]));
  const column = {
    ...{ nz, y: 0, x: 0, pStar, pressure, t, q, surfacePressure: 1e5 },
    u: pressure.map((p) => shear * 8e3 * Math.log(1e5 / p)),
    v: new Float64Array(nz),
    exner: pressure.map(exnerFunction),
    sigmaDot: new Float64Array(nz + 1).fill(sigmaDot, 1, nz),
  };
  const forcing = { t: t.map(() => -cooling), q: q.map((value) => moistening * value) };
  const tendency = structuredClone(forcing);
  const rain = { convective: zeros(1, 1) };
  convect(grid, { cumulus, kuoSoundingTests }, CLOCK, { ...DEFAULTS, ...parameters }, column, tendency, rain);

  const [dt, dq] = ["t", "q"].map((key) => tendency[key].map((value, k) => value - forcing[key][k]));
  // Grell's scheme gives the lowest layer three quarters of its mass.
  if (cumulus === Cumulus.Grell) mass[nz - 1] *= 0.75;
  const total = (a) => a.reduce((sum, value, k) => sum + mass[k] * value, 0);
  return {
    ...{ dt, dq, tendency },
    rain: rain.convective.get(0, 0) / CLOCK.timeStep,
    supply: total(forcing.q),
    water: total(dq),
    heat: CP_DRY * total(dt),
  };
}

function expectBalanced({ rain, water, heat }) {
  expect(rain).toBeGreaterThan(0);
  expect(water / rain).toBeCloseTo(-1, 14);
  expect(heat / (LATENT_HEAT * rain)).toBeCloseTo(1, 14);
}

const expectIdle = ({ rain, dt, dq }) => expect([rain, largest(dt), largest(dq)]).toEqual([0, 0, 0]);

it("leaves an unstable column alone without a cumulus scheme", () => expectIdle(run(Cumulus.None)));

describe("Anthes-Kuo", () => {
  const kuo = (changes) => run(Cumulus.Kuo, changes);

  it.each([4, 5, 10, 23, 60])("conserves water and energy on %i layers", (nz) => expectBalanced(kuo({ nz })));

  it("convects only when the supply reaches KUO_TRIGGER", () => {
    const supply = GRAVITY * kuo().supply;
    expectBalanced(kuo({ parameters: { kuoTrigger: 0.99 * supply } }));
    expectIdle(kuo({ parameters: { kuoTrigger: 1.01 * supply } }));
  });

  it("convects in stable air only with ICUSTB = 0, and then heats all but the outer layers", () => {
    expectIdle(kuo({ lapse: 0.05 }));
    const untested = kuo({ lapse: 0.05, humidity: () => 0.8, kuoSoundingTests: false });
    expectBalanced(untested);
    expect(Array.from(untested.dt, Math.sign)).toEqual([0, ...Array(21).fill(1), 0]);
  });

  it.each([
    [1, 2, 1],
    [0.8, 2, 0.6],
    [0.8, 1, 0.8],
    [0.4, 2, 0],
  ])("at humidity %f with KUO_MOISTENING = %f rains %f of the supply", (humidity, kuoMoistening, share) => {
    const result = kuo({ humidity: () => humidity, kuoSoundingTests: false, parameters: { kuoMoistening } });
    expect(result.rain / result.supply).toBeCloseTo(share, 14);
    expect((result.water + result.rain) / result.supply).toBeCloseTo(0, 14);
  });

  it("carries vapour upward with KUO_EDDY_FLUX", () => {
    const still = kuo({ parameters: { kuoEddyFlux: 0 } });
    const signs = kuo().dq.map((value, k) => Math.sign(value - still.dq[k]));
    expect(signs.lastIndexOf(1)).toBeGreaterThan(0);
    expect(signs.lastIndexOf(1)).toBeLessThan(signs.indexOf(-1));
  });

  it("advects vapour vertically only where it does not convect", () => {
    expect(kuo({ sigmaDot: -1e-5 })).toEqual(kuo());
    const { rain, dq, water } = kuo({ sigmaDot: -1e-5, moistening: 0 });
    expect(rain).toBe(0);
    expect(water).toBeCloseTo(0, 18);
    expect([dq[10], dq[22]].map(Math.sign)).toEqual([1, -1]);
  });
});

describe("Grell", () => {
  const grell = (changes) => run(Cumulus.Grell, { moistening: 1e-6, ...changes });
  const LAYERS = [10, 23, 40, 60];

  it.each(LAYERS)("conserves water and energy without a downdraft on %i layers", (nz) => {
    expectBalanced(grell({ nz, parameters: { grellDowndraftMax: 0 } }));
  });

  it.each(LAYERS)("conserves energy with a downdraft on %i layers, and like MM5 overstates its rain", (nz) => {
    const { rain, water, heat } = grell({ nz });
    expect(heat / (LATENT_HEAT * water)).toBeCloseTo(-1, 14);
    expect(rain / -water).toBeGreaterThan(1);
    expect(rain / -water).toBeLessThan(1 + 2 / nz);
  });

  it("warms the cloud layer, and its downdraft cools the air at the ground", () => {
    const { dt } = grell();
    expect([dt[11], dt[22]].map(Math.sign)).toEqual([1, -1]);
    expect(grell({ parameters: { grellDowndraftMax: 0 } }).dt[22]).toBe(0);
  });

  it.each([
    ["the large scale does nothing", { moistening: 0 }],
    ["the large scale stabilises", { moistening: -1e-6 }],
    ["the air is stable", { lapse: 0.05 }],
    ["the air is dry", { humidity: () => 0, cooling: 1e-4 }],
    ["the air must be lifted too far", { humidity: (s) => (s > 0.8 ? 0.6 : 0.5) }],
  ])("does nothing where %s", (_, changes) => expectIdle(grell(changes)));

  it("rains in proportion to the forcing and to GRELL_REMOVAL", () => {
    const { rain } = grell();
    expectWithin(grell({ moistening: 2e-6 }).rain / rain, 2, 1.2e-6);
    expect(grell({ parameters: { grellRemoval: 0.5 } }).rain / rain).toBeCloseTo(0.5, 14);
  });

  it("strengthens its downdraft with the shear, within the four limits", () => {
    const open = { grellEvaporationMin: 0, grellEvaporationMax: 1, grellDowndraftMin: 0, grellDowndraftMax: 1 };
    // The ground's cooling over the heating near the cloud's top is proportional to the ratio of the mass fluxes.
    const downdraft = (shear, limits = {}) => {
      const { dt } = grell({ shear, parameters: { ...open, ...limits } });
      return -dt[22] / dt[5];
    };
    const moderate = downdraft(1.5e-3);
    expect(moderate).toBeGreaterThan(0);
    expect(downdraft(2e-3)).toBeGreaterThan(moderate);
    expect(downdraft(0)).toBeCloseTo(0, 14);
    expect(downdraft(0, { grellEvaporationMin: 0.1 }) / downdraft(2e-3, { grellEvaporationMax: 0.05 })).toBeCloseTo(
      2,
      14,
    );
    expect(downdraft(0, { grellDowndraftMin: 0.3 }) / downdraft(2e-3, { grellDowndraftMax: 0.1 })).toBeCloseTo(3, 13);
  });

  it("limits its heating to 500 K a day and its cooling to 250", () => {
    const { dt } = grell({ moistening: 1e-4, parameters: { grellRemoval: 2 } });
    expect(86400 * Math.max(Math.max(...dt) / 500, Math.min(...dt) / -250)).toBeCloseTo(1, 14);
  });
});
