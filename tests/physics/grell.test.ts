import { expect, it } from "vitest";
import { CP_DRY, GRAVITY } from "../../model/constants.js";
import { grell } from "../../model/physics/cumulus/grell.js";

function run(nz: number, moistening: number) {
  const sigma = Float64Array.from({ length: nz }, (_, k) => 1 - (k + 0.5) / nz);
  const pressure = sigma.map((s) => 1e4 + 9e4 * s);
  const t = pressure.map((p) => Math.max(210, 300 * (p / 1e5) ** 0.23));
  const q = pressure.map((p) => 0.022 * (p / 1e5) ** 4.2);
  const calm = new Float64Array(nz);
  const forcing = q.map((value) => moistening * value);
  const rates = { t: calm.slice(), q: forcing.slice() };
  const rain = grell({ t, q, u: calm, v: calm, pressure, surfacePressure: 1e5 }, sigma, 240, rates);
  // The scheme gives the lowest layer three quarters of its true mass.
  const total = (a: Float64Array) => ((a.reduce((x, y) => x + y) - a[0] / 4) * 9e4) / (nz * GRAVITY);
  return { rain, heat: CP_DRY * total(rates.t), water: total(rates.q.map((x, k) => x - forcing[k])) };
}

it.each([10, 23, 40])("Grell balances rain, drying and heating on %i layers", (nz) => {
  const { rain, heat, water } = run(nz, 1e-6);
  expect(rain).toBeGreaterThan(0);
  expect(water / rain).toBeCloseTo(-1, 9);
  expect(heat / (2.5e6 * rain)).toBeCloseTo(1, 9);
});

it("Grell does nothing where the large scale stabilises", () => {
  expect(run(23, -1e-6)).toEqual({ rain: 0, heat: 0, water: 0 });
});
