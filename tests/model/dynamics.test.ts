import { describe, expect, it } from "vitest";
import { field3 } from "../../drivers/cases/fields.js";
import { forward } from "./runs.js";
import { sourceModel } from "./source-model.js";
import { difference, largest, restingCase, rms, settingsFor, smallStorm, withSteady } from "./support.js";

const NO_PHYSICS = ["IMOIST=0", "ICUPA=1", "IBLTYP=0"];
const storm = smallStorm();

function forecast(weatherCase, steps, ...set) {
  const model = sourceModel(weatherCase, settingsFor(weatherCase, "TISTEP=600", ...NO_PHYSICS, ...set));
  forward(model, steps);
  return (name) => model.state.values(name);
}

describe("an atmosphere at rest over mountains", () => {
  it("stays at rest when it is the reference atmosphere", () => {
    expect(largest(storm.domain.terrain.data)).toBeGreaterThan(400);
    const resting = restingCase(storm, {});
    const field = forecast(resting, 36, "IDRY=0");
    for (const name of ["U", "V"]) expect(largest(field(name))).toBeLessThan(3e-11);
    expect(largest(field("W"))).toBeLessThan(5e-13);
    expect(largest(difference(field("T"), resting.initial.t.data))).toBeLessThan(5e-12);
  });

  it("stirs only by truncation error when it is 10 K warmer, which falls faster than the layers thin", () => {
    const [coarse, fine] = [12, 24].map((nz) => {
      const field = forecast(restingCase(smallStorm({ nz }), { seaLevelTemperature: 285 }), 36, "IDRY=1");
      return rms(field("U"));
    });
    expect(coarse).toBeLessThan(0.1);
    expect(fine).toBeLessThan(coarse / 2.5);
  });
});

describe("vapour", () => {
  const withUniformVapour = (q) => withSteady(storm, { ...storm.initial, q: field3(storm.initial.q.shape, () => q) });

  it("stays uniform in a storm if it starts so", () => {
    const q = forecast(withUniformVapour(1e-3), 12, "IDRY=0")("Q");
    expect(largest(q.map((value) => value - 1e-3))).toBeLessThan(5e-18);
  });

  it("leaves the dry forecast unchanged when there is none, and changes it when there is some", () => {
    const dry = forecast(withUniformVapour(0), 6, "IDRY=1")("PP");
    const change = (q) => largest(difference(forecast(withUniformVapour(q), 6, "IDRY=0")("PP"), dry));
    expect(change(0)).toBeLessThan(2e-9);
    expect(change(5e-3)).toBeGreaterThan(70);
  });
});

describe("settings", () => {
  const standard = forecast(storm, 4)("U");

  it.each([
    "ICOR3D=0",
    "TIME_FILTER=0.2",
    "OFF_CENTRING=0.6",
    "DIVERGENCE_DAMPING=0",
    "BACKGROUND_DIFFUSION=2",
    "DEFORMATION_DIFFUSION=0",
    "RELAXATION_RATE=0.1",
    "RELAXATION_DIFFUSION=0",
  ])("%s changes the forecast", (setting) => {
    expect(largest(difference(forecast(storm, 4, setting)("U"), standard))).toBeGreaterThan(2.5e-3);
  });
});
