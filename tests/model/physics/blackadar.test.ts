import { describe, expect, it } from "vitest";
import { emptyField } from "../../../drivers/cases/fields.js";
import { EARTH_ROTATION, LATENT_HEAT, STEFAN_BOLTZMANN } from "../../../model/constants.js";
import { copyForMixing } from "../../../model/physics/boundary-layer/blackadar-air.js";
import { Regime } from "../../../model/physics/boundary-layer/blackadar-regimes.js";
import { findSurfaceLayer, surfaceAirOf } from "../../../model/physics/boundary-layer/blackadar-surface.js";
import { mixBlackadar } from "../../../model/physics/boundary-layer/blackadar.js";
import { groundAt } from "../../../model/physics/ground/surface.js";
import { leapSpan } from "../../../model/state.js";
import { expectWithin } from "../expectations.js";
import { difference, largest } from "../support.js";
import { columnOverLand, THIN_LAYERS } from "./surface-support.js";

const PROFILES = ["u", "v", "t", "q", "clw"];
const FOREST = 4;
const WATER = 7;
const WEATHER = {
  Stable: { warmth: -10, wind: 2 },
  DampedMechanical: { warmth: -2, wind: 12 },
  ForcedConvection: { warmth: 3, wind: 12 },
  FreeConvection: { warmth: 8, wind: 2, lapse: 0.26, humidity: 0.3 },
};

/** A column under Blackadar's scheme alone, with no radiation from above. */
function site({ set = [], timeStep = 360, ...given } = {}) {
  const made = columnOverLand({ sigma: THIN_LAYERS, ...given, set: ["IBLTYP=2", ...set] });
  const { options, parameters, column, radiation } = made;
  const { nz, y, x } = column;
  const clock = { ...made.clock, timeStep };
  const ground = groundAt(options, parameters, made.surface, y, x);
  const planes = ["instability", "depth", "frictionVelocity", "roughness"];
  const memory = Object.fromEntries(planes.map((name) => [name, emptyField(y + 1, x + 1)]));
  const remembered = () => Object.fromEntries(planes.map((name) => [name, memory[name].get(y, x)]));

  function mix() {
    const tendency = {
      ...Object.fromEntries(PROFILES.map((name) => [name, new Float64Array(nz)])),
      groundTemperature: 0,
    };
    mixBlackadar(options, clock, parameters, ground, column, tendency, radiation, memory);
    return tendency;
  }
  /** Moves the air on, and leaves the ground as it is. */
  function advance(steps) {
    for (let n = 0; n < steps; n++, clock.step++) {
      const [tendency, span] = [mix(), leapSpan(clock)];
      for (const name of PROFILES) tendency[name].forEach((rate, k) => (column[name][k] += span * rate));
    }
  }
  function surfaceLayer() {
    const air = copyForMixing(column);
    const last = { ...remembered(), roughness: ground.roughness };
    const surfaceAir = surfaceAirOf(air);
    return { ...surfaceAir, ...findSurfaceLayer(options, parameters, ground, surfaceAir, air, last, 1) };
  }
  /** What the column gains each second, as Σ δz da/dt, once the fixed top layer is made to pass no flux. */
  function gains() {
    for (const name of PROFILES) column[name][0] = column[name][1];
    column.t[0] *= column.exner[0] / column.exner[1];
    const tendency = mix();
    const sum = (rates) => rates.reduce((total, rate, k) => total + rate * column.thickness[k], 0);
    const heat = sum(tendency.t.map((rate, k) => rate / column.exner[k]));
    return { tendency, heat, vapour: sum(tendency.q), u: sum(tendency.u), v: sum(tendency.v) };
  }
  return { column, clock, remembered, mix, advance, surfaceLayer, gains };
}

/** Leaves the time step very short: the layers are stepped in turn, so budgets close only as the sub-step shrinks. */
function spunUp(given, steps = 3) {
  const made = site(given);
  made.advance(steps);
  made.clock.timeStep = 0.01;
  made.mix();
  return made;
}

describe.each(Object.entries(WEATHER))("Blackadar's regime %s", (name, weather) => {
  it("is reached", () => {
    expect(spunUp(weather).surfaceLayer().regime).toBe(Regime[name]);
  });

  it("gives the air the heat, water and momentum that cross the ground", () => {
    const { surfaceLayer, gains } = spunUp(weather);
    const [fluxes, gained] = [surfaceLayer(), gains()];
    const carried = name === "Stable" ? ["heat", "u", "v"] : ["heat", "vapour", "u", "v"];
    for (const flux of carried) expectWithin(gained[flux] / fluxes[flux], 1, 4e-4, flux);
  });

  it("takes those fluxes from the ground", () => {
    const { column, surfaceLayer, mix } = spunUp(weather);
    const { capacity, heat, density, vapour } = surfaceLayer();
    const tg = column.groundTemperature;
    // Farmland in summer.
    const stored = 3.298e6 * 0.04 * (mix().groundTemperature + 1.18 * EARTH_ROTATION * (tg - 285));
    expectWithin(stored + capacity * heat + LATENT_HEAT * density * vapour, -0.92 * STEFAN_BOLTZMANN * tg ** 4, 0.04);
  });

  it.each([
    ["thin layers", {}],
    ["thick layers", { sigma: [0, 0.2, 0.4, 0.6, 0.7, 0.8, 0.9, 1] }],
    ["a 4 m layer in a forest", { sigma: [0, 0.3, 0.6, 0.8, 0.9, 0.97, 0.99, 0.998, 0.9995, 1], landUse: FOREST }],
    ["the sea", { landUse: WATER }],
  ])("runs for a day on %s with no new extremes of wind or heat", (_, given) => {
    const { column, advance } = site({ ...weather, ...given, set: ["ITGFLG=3"] });
    const thetas = () => column.t.map((t, k) => t / column.exner[k]);
    const groundTheta = column.groundTemperature * (1e5 / column.surfacePressure) ** (2 / 7);
    const [coldest, fastest] = [Math.min(groundTheta, ...thetas()), largest(column.u)];
    advance(120);
    expect(Math.min(...thetas())).toBeGreaterThan(coldest);
    expect(thetas().at(-1)).toBeLessThan(Math.max(groundTheta, thetas().at(-2)));
    expect(Math.min(...column.u)).toBeGreaterThan(0);
    expect(largest(column.u)).toBeLessThanOrEqual(fastest);
  });
});

describe("Blackadar's boundary layer", () => {
  it("grows a mixed layer by free convection", () => {
    const { column, advance, remembered } = site({ ...WEATHER.FreeConvection, set: ["ITGFLG=3"] });
    advance(3);
    const early = remembered().depth;
    advance(15);
    const { depth } = remembered();
    expect(depth).toBeGreaterThan(1.3 * early);
    const mixed = column.t.map((t, k) => t / column.exner[k]).filter((_, k) => column.height[k] < 0.7 * depth);
    expect(mixed.length).toBeGreaterThan(3);
    expect(Math.max(...mixed) - Math.min(...mixed)).toBeLessThan(0.6);
  });

  it("roughens the sea by Charnock's relation", () => {
    const { roughness, frictionVelocity } = spunUp({ landUse: WATER, wind: 20 }).remembered();
    expect(frictionVelocity).toBeGreaterThan(0.6);
    expect(roughness).toBeCloseTo((0.032 * frictionVelocity ** 2) / 9.81 + 1e-4, 16);
  });

  it("gives no drag in calm air, and finite tendencies where the air is neutral too", () => {
    const { column, mix, advance } = site({ wind: 0, warmth: 8, set: ["IDRY=1"] });
    advance(3);
    column.t.set(column.exner.map((exner) => 256 * exner));
    const { u, t } = mix();
    expect(largest(u)).toBe(0);
    expect(t.every(Number.isFinite)).toBe(true);
    expect(t.at(-1)).toBeGreaterThan(0);
  });

  it("lets thermals mix momentum only with IVMIXM = 1", () => {
    const [mixing, notMixing] = [1, 0].map((value) =>
      spunUp({ ...WEATHER.FreeConvection, lapse: 0.32, set: [`IVMIXM=${value}`] }, 0),
    );
    expect(mixing.mix().u.at(-2)).toBeLessThan(0);
    expect(notMixing.mix().u.at(-2)).toBe(0);
    expect(notMixing.mix().u.at(-1)).toBeLessThan(0);
  });

  it("mixes cloudy air faster with IMVDIF = 1, and clear air no differently", () => {
    const run = (value, cloud) => {
      const { column, mix } = site({ humidity: 1, lapse: 0.2, set: ["IMOIST=2", `IMVDIF=${value}`] });
      column.clw[5] = cloud;
      return mix();
    };
    expect(run(1, 5e-4).clw[5]).toBeLessThan(8 * run(0, 5e-4).clw[5]);
    expect(run(0, 5e-4).clw[5]).toBeLessThan(0);
    expect(run(1, 0)).toEqual(run(0, 0));
  });

  it("keeps the drag, but takes no heat or water from the ground, with ISFFLX = 0", () => {
    const [on, off] = [1, 0].map((value) =>
      site({ ...WEATHER.ForcedConvection, timeStep: 1, set: [`ISFFLX=${value}`] }).gains(),
    );
    expect(Math.abs(off.heat / on.heat)).toBeLessThan(6e-8);
    expect(Math.abs(off.vapour / on.vapour)).toBeLessThan(2e-8);
    expectWithin(off.u / on.u, 1, 2e-4);
    expect(off.tendency.groundTemperature).toBe(0);
  });

  it("holds the ground's temperature with ITGFLG = 3, and otherwise feels it change within the step", () => {
    const [predicted, held] = [1, 3].map((value) =>
      site({ ...WEATHER.FreeConvection, set: [`ITGFLG=${value}`] }).gains(),
    );
    expect(held.tendency.groundTemperature).toBe(0);
    expect(predicted.tendency.groundTemperature).toBeLessThan(0);
    expect(predicted.vapour).toBeLessThan(held.vapour);
    expect(largest(difference(predicted.tendency.t, held.tendency.t))).toBeGreaterThan(1.5e-4);
  });
});
