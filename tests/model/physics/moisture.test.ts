import { zeros } from "mm5-adjoint/kernel";
import { describe, expect, it } from "vitest";
import { CP_DRY, GRAVITY, LATENT_HEAT, R_DRY } from "../../../model/constants.js";
import { MOISTURE_PARAMETERS, precipitate } from "../../../model/physics/moisture/moisture.js";
import { saturationMixingRatio } from "../../../model/physics/thermodynamics.js";
import { RainEvaporation } from "../../../model/state.js";
import { expectWithin } from "../expectations.js";

const NZ = 10;
const P_STAR = 9e4;
const TOP = 1e4;
const FUSION_HEAT = 3.337e5;
const SUBLIMATION_HEAT = 2.8363e6;
/** Layers 0 to 6 are below freezing. */
const [COLD, LAST_COLD, FIRST_WARM, WARM] = [4, 6, 7, 8];

const STABLE = { stableRain: true };
const WARM_RAIN = { explicitMoisture: true };
const SIMPLE_ICE = { explicitMoisture: true, ice: true };
const DEFAULTS = Object.fromEntries(Object.entries(MOISTURE_PARAMETERS).map(([key, spec]) => [key, spec.default]));

const byLayer = (valueAt) => Float64Array.from({ length: NZ }, (_, k) => valueAt(k));
const sum = (values) => values.reduce((a, b) => a + b);
const pressure = byLayer((k) => TOP + (P_STAR * (k + 0.5)) / NZ);
const temperature = byLayer((k) => 288 * (pressure[k] / 1e5) ** 0.17);
const density = byLayer((k) => pressure[k] / (R_DRY * temperature[k]));
const overWater = byLayer((k) => saturationMixingRatio(temperature[k], pressure[k]));
const overIce = byLayer((k) => 0.622 / (pressure[k] / (611 * Math.exp(22.514 - 6150 / temperature[k])) - 1));
/** Vapour that neither feeds nor dries the condensate of simple ice. */
const neutral = overWater.map((q, k) => (k <= LAST_COLD ? overIce[k] : q));

const scaled = (values, factor) => values.map((value) => factor * value);
const only = (layer, amount) => byLayer((k) => (k === layer ? amount : 0));
const heatCapacity = (q) => CP_DRY * (1 + 0.887 * q);

function field(values, ...shape) {
  const result = zeros(...shape);
  result.data.set(values);
  return result;
}

/** One leap of a column on which nothing else acts. Gives the new column, its changes, and the kg m-2 that landed. */
function leap(switches, water, { span = 240, sigmaDot = 0, compression = 1, ...parameters } = {}) {
  const grid = {
    nz: NZ,
    levels: {
      thickness: field(
        byLayer(() => 1 / NZ),
        NZ,
      ),
      upperWeight: field(
        byLayer(() => 0.5),
        NZ,
      ),
    },
    reference: { density: field(scaled(density, 1 / compression), NZ, 1, 1) },
  };
  const options = { latentHeating: true, rainEvaporation: RainEvaporation.Normal, ...switches };
  const none = byLayer(() => 0);
  const before = { nz: NZ, y: 0, x: 0, pStar: P_STAR, pressure, t: temperature, clw: none, rnw: none, ...water };
  const after = {
    ...before,
    t: before.t.slice(),
    q: before.q.slice(),
    clw: before.clw.slice(),
    rnw: before.rnw.slice(),
  };
  const rain = { resolved: zeros(1, 1) };
  const motion = field(
    byLayer(() => sigmaDot),
    NZ + 1,
    1,
    1,
  );
  precipitate(
    grid,
    options,
    { step: 1, timeStep: span / 2 },
    { ...DEFAULTS, ...parameters },
    before,
    after,
    motion,
    rain,
  );

  const change = Object.fromEntries(
    ["t", "q", "clw", "rnw"].map((name) => [name, byLayer((k) => after[name][k] - before[name][k])]),
  );
  const layerMass = (compression * P_STAR) / (NZ * GRAVITY);
  const lost = -layerMass * (sum(change.q) + sum(change.clw) + sum(change.rnw));
  return { after, change, lost, landed: 2 * rain.resolved.get(0, 0) };
}

/** Subsaturated and supersaturated layers in turn, with cloud and rain in all. */
const STORM = {
  q: overWater.map((q, k) => q * (k % 2 ? 1.04 : 0.8)),
  clw: byLayer((k) => 1e-4 * (k + 1)),
  rnw: byLayer((k) => 5e-5 * (k + 1)),
};

describe("stable precipitation", () => {
  it("rains out the water that it removes, and keeps its heat", () => {
    const { change, lost, landed } = leap(STABLE, STORM);
    expect(landed).toBeGreaterThan(0.1);
    expect(landed).toBeCloseTo(lost, 14);
    for (let k = 0; k < NZ; k++) expect(CP_DRY * change.t[k] + LATENT_HEAT * change.q[k]).toBeCloseTo(0, 9);
  });

  it("brings supersaturated layers to saturation, and leaves the others alone", () => {
    const { after, change } = leap(STABLE, STORM);
    for (let k = 1; k < NZ; k += 2) {
      expectWithin(after.q[k] / saturationMixingRatio(after.t[k], pressure[k]), 1, 1.1e-3);
      expect(change.q[k - 1]).toBe(0);
    }
  });

  it("begins at the humidity CONF", () => {
    const humid = { q: scaled(overWater, 0.9) };
    expect(leap(STABLE, humid, { condensationHumidity: 0.91 }).landed).toBe(0);
    expect(leap(STABLE, humid, { condensationHumidity: 0.89 }).landed).toBeGreaterThan(0);
  });

  it("leaves vapour passive when it is off", () => {
    expect(leap({}, STORM).after.q).toEqual(STORM.q);
  });
});

describe.each([
  ["warm rain", WARM_RAIN],
  ["simple ice", SIMPLE_ICE],
])("%s", (_, scheme) => {
  it.each([60, 720, 3600])("conserves water and keeps it positive over %d s", (span) => {
    const { after, lost, landed } = leap(scheme, STORM, { span, compression: 1.02 });
    expect(landed).toBeGreaterThan(0.1);
    expect(landed).toBeCloseTo(lost, 13);
    expect(Math.min(...after.q, ...after.clw, ...after.rnw)).toBeGreaterThan(-1e-18);
  });

  it("does nothing in clear, dry air", () => {
    const { change, landed } = leap(scheme, { q: byLayer(() => 0) });
    expect([landed, ...Object.values(change).flatMap((values) => [...values])].every((value) => value === 0)).toBe(
      true,
    );
  });

  it("does not amplify a trace in supersaturated air", () => {
    const { after } = leap(scheme, { q: scaled(neutral, 1.05), rnw: byLayer(() => 1e-18) });
    expect(Math.max(...after.rnw)).toBeLessThan(1.00015e-18);
  });
});

describe("warm rain", () => {
  it("heats each layer by the vapour that it loses", () => {
    const { change } = leap(WARM_RAIN, STORM);
    for (let k = 0; k < NZ; k++) {
      const released = -(3.1484e6 - 2370 * temperature[k]) * change.q[k];
      expect((heatCapacity(STORM.q[k]) * change.t[k]) / released).toBeCloseTo(1, 11);
    }
  });

  it("condenses to saturation, and holds the water as cloud", () => {
    const { after, landed } = leap(WARM_RAIN, { q: scaled(overWater, 1.03) });
    expectWithin(after.q[WARM] / saturationMixingRatio(after.t[WARM], pressure[WARM]), 1, 1e-3);
    expect(after.clw[WARM]).toBeGreaterThan(0);
    expect(landed).toBe(0);
  });

  it("evaporates no more cloud than there is", () => {
    const { after, change } = leap(WARM_RAIN, { q: scaled(overWater, 0.5), clw: only(WARM, 1e-4) });
    expect(after.clw[WARM]).toBe(0);
    expect(change.q[WARM]).toBeCloseTo(1e-4, 17);
  });

  it("turns cloud to rain only beyond the threshold", () => {
    const converted = (clw) => -leap(WARM_RAIN, { q: overWater, clw: only(WARM, clw) }).change.clw[WARM];
    expect(converted(4e-4)).toBeCloseTo(0, 18);
    expect(converted(7e-4)).toBeCloseTo(240 * 1e-3 * 2e-4, 18);
  });

  it("collects cloud at about Kessler's rate, 2.2 qr^0.875", () => {
    const { change } = leap(WARM_RAIN, { q: overWater, clw: only(WARM, 1e-4), rnw: only(WARM, 1e-3) }, { span: 1 });
    expectWithin(-change.clw[WARM] / 1e-4 / (2.2 * 1e-3 ** 0.875), 1, 0.16);
  });

  it.each([
    [RainEvaporation.Normal, true, true],
    [RainEvaporation.WithoutCooling, true, false],
    [RainEvaporation.None, false, false],
  ])("obeys IEVAP = %d", (rainEvaporation, moistens, cools) => {
    const { change } = leap({ ...WARM_RAIN, rainEvaporation }, { q: scaled(overWater, 0.5), rnw: only(WARM, 1e-3) });
    expect([change.q[WARM] > 0, change.t[WARM] < 0]).toEqual([moistens, cools]);
  });
});

describe("simple ice", () => {
  const betweenSaturations = byLayer((k) => (k === COLD ? (overIce[k] + overWater[k]) / 2 : 0));

  it("starts crystals between ice and water saturation, where warm rain stays clear", () => {
    expect(leap(SIMPLE_ICE, { q: betweenSaturations }).after.clw[COLD]).toBeGreaterThan(0);
    expect(leap(WARM_RAIN, { q: betweenSaturations }).after.clw[COLD]).toBe(0);
  });

  it.each(["clw", "rnw"])("grows %s by at most half of the excess, and sublimes it in dry air", (name) => {
    const ice = { [name]: only(COLD, 2e-4) };
    const { change } = leap(SIMPLE_ICE, { q: betweenSaturations, ...ice }, { span: 7200 });
    expectWithin(-change.q[COLD] / (betweenSaturations[COLD] - overIce[COLD]), 0.5, 2e-4);
    expect(leap(SIMPLE_ICE, { q: scaled(overIce, 0.5), ...ice }).change.q[COLD]).toBeGreaterThan(0);
  });

  it("turns large crystals to snow", () => {
    expect(sum(leap(SIMPLE_ICE, { q: neutral, clw: only(COLD, 2e-4) }).after.rnw)).toBeGreaterThan(1e-4);
  });

  it("lets rain fall at about 5 m/s, snow at 1, cloud ice slower and cloud water not at all", () => {
    const speed = (name, k, amount) => {
      const { change } = leap(SIMPLE_ICE, { q: neutral, [name]: only(k, amount) }, { span: 1 });
      return ((change[name][k + 1] / amount) * P_STAR) / (NZ * GRAVITY * density[k]);
    };
    expectWithin(speed("rnw", WARM, 1e-3), 5.3, 0.012);
    expectWithin(speed("rnw", COLD, 1e-3), 1, 0.17);
    expectWithin(speed("clw", COLD, 1e-5), 0.5, 0.03);
    expect(speed("clw", WARM, 1e-4)).toBe(0);
  });

  it("pays the heat of fusion for the snow that enters warm air", () => {
    const { change } = leap(SIMPLE_ICE, STORM);
    const melted = -sum(byLayer((k) => (k <= LAST_COLD ? change.q[k] + change.clw[k] + change.rnw[k] : 0)));
    const latentHeat = byLayer((k) => (k <= LAST_COLD ? SUBLIMATION_HEAT : 3.1484e6 - 2370 * temperature[k]));
    expect(melted).toBeGreaterThan(5e-5);
    for (let k = 0; k < NZ; k++) {
      const unexplained = heatCapacity(STORM.q[k]) * change.t[k] + latentHeat[k] * change.q[k];
      expect(unexplained).toBeCloseTo(k === FIRST_WARM ? -FUSION_HEAT * melted : 0, 9);
    }
  });

  it("freezes what rises through the freezing level, and melts what sinks", () => {
    const still = leap(SIMPLE_ICE, STORM).after.t;
    const effect = (sigmaDot) => leap(SIMPLE_ICE, STORM, { sigmaDot }).after.t.map((t, k) => Math.sign(t - still[k]));
    expect(effect(-1e-5)).toEqual(only(LAST_COLD, 1));
    expect(effect(1e-5)).toEqual(only(FIRST_WARM, -1));
  });
});

it.each([STABLE, WARM_RAIN, SIMPLE_ICE])("IFDRY = 1 rains without heating, with %o", (scheme) => {
  const { after, landed } = leap({ ...scheme, latentHeating: false }, STORM, { sigmaDot: -1e-5 });
  expect(after.t).toEqual(temperature);
  expect(landed).toBeGreaterThan(0.1);
});
