import { describe, expect, it } from "vitest";
import { adjustDryConvection } from "../../../model/physics/adjustment/dry-adjustment.js";
import { columnOverLand, THIN_LAYERS } from "./surface-support.js";

/** Adjusts a column after `disturb` has changed its temperatures. */
function adjusted(given, disturb = () => {}) {
  const { grid, options, column, integral } = columnOverLand(given);
  disturb(column.t, column.pressure);
  const before = structuredClone(column);
  adjustDryConvection(grid, options, column);
  return { before, after: column, integral };
}

const exner = (p) => (p / 1e5) ** 0.286;

/** -∂θ/∂p between neighbouring layers, K/Pa. */
function stability({ t, pressure }) {
  const theta = t.map((value, k) => value / exner(pressure[k]));
  return theta.slice(1).map((below, k) => (theta[k] - below) / (pressure[k + 1] - pressure[k]));
}

describe("dry convective adjustment", () => {
  it.each([
    ["a hot lowest layer", {}, (t) => (t[9] += 15)],
    ["a cold layer aloft and a hot one below", { sigma: THIN_LAYERS }, (t) => ((t[4] -= 12), (t[10] += 4))],
    ["a column that is unstable throughout", { lapse: 0.35 }, undefined],
  ])("stabilises %s, and keeps its heat and water", (_, given, disturb) => {
    const { before, after, integral } = adjusted(given, disturb);
    expect(Math.min(...stability(before))).toBeLessThan(0);
    expect(Math.min(...stability(after))).toBeGreaterThan(0.95 * 3e-5);
    expect(after.q).not.toEqual(before.q);
    expect(integral(after.t) / integral(before.t)).toBeCloseTo(1, 14);
    expect(integral(after.q) / integral(before.q)).toBeCloseTo(1, 14);
  });

  it.each([
    [0.94, true],
    [0.96, false],
  ])("at %f of the stability that it leaves, acts: %s", (fraction, acts) => {
    const { before, after } = adjusted({ sigma: THIN_LAYERS }, (t, p) => {
      t[11] = exner(p[11]) * (t[10] / exner(p[10]) - fraction * 3e-5 * (p[11] - p[10]));
    });
    expect(stability(after)[10] / 3e-5).toBeCloseTo(acts ? 1 : fraction, 11);
    expect(after.t.slice(0, 10)).toEqual(before.t.slice(0, 10));
  });

  it("leaves convection to Blackadar's scheme", () => {
    const { before, after } = adjusted({ lapse: 0.35, set: ["IBLTYP=2"] });
    expect(after).toEqual(before);
  });
});
