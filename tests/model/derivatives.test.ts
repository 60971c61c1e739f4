import { beforeAll, describe, expect, it } from "vitest";
import { dotProductTest } from "../../ad-transform/verify/dot-product.js";
import { taylorTest } from "../../ad-transform/verify/taylor.js";
import { field3 } from "../../drivers/cases/fields.js";
import { forecastAsFunction } from "../../drivers/commands/check/model-check.js";
import { bindModel } from "../../drivers/simulation/bind-model.js";
import { runForward, runTangent, Trajectory } from "../../drivers/simulation/window.js";
import { fieldViews } from "../../drivers/simulation/fields.js";
import { load } from "../../generated/index.js";
import { describeWithShared } from "../support/shared-data.js";
import { cropped, rowCase, rowModel } from "./rows.js";
import { difference, largest, restingCase, settingsFor, smallStorm, withSteady } from "./support.js";

const native = await load({ backend: "native" });

const THREE_HOURS = 30;
const ONE_DAY = 240;
/** Larger perturbations only flip branches. */
const SIZES = [1e-4, 1e-5, 1e-6, 1e-7, 1e-8];

/** Each run's settings, and for each of the schemes that it is there to test, the setting that turns it off. */
const RUNS = {
  "coarse/standard": { set: [], off: ["ICUPA=1", "LRG_PRE=0", "IBLTYP=0", "ITGFLG=3", "ICLOUD=0"] },
  "coarse/no-cumulus": { set: ["ICUPA=1"], off: ["LRG_PRE=0"] },
  "coarse/cooling": { set: ["IFRAD=1"], off: ["IFRAD=0"] },
  "coarse/radiative-top": { set: ["IFUPR=1"], off: ["IFUPR=0"] },
  "coarse/grell": { set: ["ICUPA=3"], off: ["ICUPA=1"] },
  "coarse/warm-rain": { set: ["ICUPA=1", "IMPHYS=3"], off: ["IMPHYS=0", "IEVAP=-1"] },
  "coarse/simple-ice": { set: ["ICUPA=1", "IMPHYS=4"], off: ["IEXICE=0"] },
  "layers23/blackadar": { set: ["ICUPA=1", "IBLTYP=2"], off: ["IBLTYP=0", "IVMIXM=0"] },
  "layers23/full": {
    set: ["ICUPA=3", "IMPHYS=4", "IBLTYP=2", "IFRAD=1", "IFUPR=1"],
    off: ["ICUPA=1", "IEXICE=0", "IBLTYP=0", "IFRAD=0", "IFUPR=0"],
  },
};

/** The least change in T, in K, that shows a scheme to be at work. */
const LEAST_EFFECT = 0.01;
/** kg/kg. Without it the start would lie on the kink at no cloud and rain, and the Taylor test would not perturb them. */
const HAZE = 5e-5;

/** Britain, France and the seas around them, where it both rains and convects. All runs but the standard one use this. */
const CHANNEL = { south: 9, west: 13, ny: 12, nx: 12 };
const stormFor = (row) => (row === "coarse/standard" ? rowCase(row) : cropped(rowCase(row), CHANNEL));

async function hazyModel(row, weatherCase, ...set) {
  const model = await rowModel(row, weatherCase, ...set);
  for (const name of ["CLW", "RNW"]) {
    if (!model.controlLayout.has(name)) continue;
    // A uniform haze is not advected at all, so cloud that is used up would land exactly on its floor.
    const values = model.controlLayout.values(model.control, name);
    values.set(values.map((_, i) => HAZE * (1 + 0.5 * Math.sin(i))));
  }
  return model;
}

function forecast(model, steps) {
  runForward(model, model.control, steps);
  return fieldViews(model.outputLayout, model.state.slice());
}

/** The gradient of the sum of all the values of some outputs. */
function gradientOf(model, names, steps) {
  const trajectory = new Trajectory(model, steps);
  trajectory.record(model.control);
  return trajectory.adjoint((time, _, adjoint) => {
    if (time === steps) for (const name of names) model.outputLayout.values(adjoint, name).fill(1);
  });
}

describeWithShared("derivatives on windstorm Joachim", () => {
  describe.each(Object.entries(RUNS))("%s", (row, { off }) => {
    let storm;
    beforeAll(() => void (storm = stormFor(row)));

    it("pass the Taylor and dot-product tests over 3 h, with the schemes at work", async () => {
      const model = await hazyModel(row, storm);
      const { T } = forecast(model, THREE_HOURS);
      for (const setting of off) {
        const without = forecast(await hazyModel(row, storm, setting), THREE_HOURS);
        expect(largest(difference(T.data, without.T.data)), setting).toBeGreaterThan(LEAST_EFFECT);
      }

      const subject = forecastAsFunction(model, THREE_HOURS);
      expect(taylorTest(subject, { sizes: SIZES }).filter(({ passed }) => !passed)).toEqual([]);
      for (const { name, digits, tangentProduct } of dotProductTest(subject)) {
        expect(tangentProduct, name).toBeGreaterThan(0);
        expect(digits, name).toBeGreaterThanOrEqual(13);
      }
    });

    it("give a day's rain a finite gradient", async () => {
      const model = await rowModel(row, storm);
      const gradient = gradientOf(model, ["RAIN_CON", "RAIN_NON"], ONE_DAY);
      expect(gradient.every(Number.isFinite)).toBe(true);
      expect(largest(model.controlLayout.values(gradient, "Q"))).toBeGreaterThan(0);
    });
  });
});

describe("derivatives where slopes could be singular", () => {
  const STEPS = 4;
  const storm = smallStorm();
  const scaled = (name, factor) =>
    field3(storm.initial[name].shape, (...point) => factor * storm.initial[name].get(...point));
  const STATES = {
    "at rest": restingCase(storm, {}),
    "in calm air": withSteady(storm, { ...storm.initial, u: scaled("u", 0), v: scaled("v", 0), w: scaled("w", 0) }),
    "in dry air": withSteady(storm, { ...storm.initial, q: scaled("q", 0) }),
    "in cloud-free air": withSteady(storm, { ...storm.initial, q: scaled("q", 0.3) }),
  };

  describe.each(Object.entries(RUNS))("with the physics of %s", (_, { set }) => {
    it.each(Object.entries(STATES))("are finite %s", (_, weatherCase) => {
      const model = bindModel(weatherCase, settingsFor(weatherCase, ...set), native);
      const outputs = model.outputLayout.parts.map(({ name }) => name);
      const gradient = gradientOf(model, outputs, STEPS);
      expect(gradient.every(Number.isFinite)).toBe(true);
      expect(largest(gradient)).toBeGreaterThan(0);

      runTangent(model, model.control, model.controlLayout.create().fill(1e-6), STEPS);
      expect([model.state, model.shadow].map((vector) => vector.every(Number.isFinite))).toEqual([true, true]);
    });
  });
});
