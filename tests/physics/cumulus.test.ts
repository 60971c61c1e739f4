import { describe, expect, it } from "vitest";
import { CP_DRY, GRAVITY } from "../../model/constants.js";
import { kuo } from "../../model/physics/cumulus/kuo.js";

function run({ nz = 10, lapse = 0.2, supply = 1e-3, testStability = true, kuoTrigger = 3e-4 }) {
  const sigmaFull = Float64Array.from({ length: nz + 1 }, (_, k) => k / nz);
  const sigma = Float64Array.from({ length: nz }, (_, k) => (k + 0.5) / nz);
  const pressure = sigma.map((s) => 1e4 + 9e4 * s);
  const t = pressure.map((p) => Math.max(210, 300 * (p / 1e5) ** lapse));
  const q = pressure.map((p) => 0.022 * (p / 1e5) ** 3.5);
  const tendency = { t: new Float64Array(nz), q: new Float64Array(nz).fill(supply) };
  const parameters = { kuoTrigger, kuoMoistening: 2, kuoEddyFlux: 5 / 43 };
  const result = kuo(
    { t, q, pressure, pStar: 9e4 },
    { sigma, sigmaFull, pTop: 1e4 },
    testStability,
    parameters,
    tendency,
  );
  return { ...result, ...tendency };
}
const mean = (values: Float64Array) => values.reduce((a, b) => a + b) / values.length;

describe("Anthes-Kuo", () => {
  it.each([5, 10, 23, 60])("conserves water and energy on %i layers", (nz) => {
    const { rain, t, q } = run({ nz });
    expect(rain).toBeGreaterThan(0);
    expect(mean(q) + GRAVITY * rain).toBeCloseTo(1e-3, 14);
    expect(CP_DRY * mean(t)).toBeCloseTo(2.5e6 * GRAVITY * rain, 8);
  });

  it("leaves a column alone below the trigger", () => {
    const { convects, t, q } = run({ kuoTrigger: 2e-3 });
    expect(convects).toBe(false);
    expect(t).toEqual(new Float64Array(10));
    expect(q).toEqual(new Float64Array(10).fill(1e-3));
  });

  it("convects in stable air only without the stability test", () => {
    expect(run({ lapse: 0.05 }).convects).toBe(false);
    expect(run({ lapse: 0.05, testStability: false }).convects).toBe(true);
  });
});
