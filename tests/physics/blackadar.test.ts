import { expect, test } from "vitest";
import { findMixedLayer, lowestLayerTendency } from "../../model/physics/boundary-layer/blackadar-convection.js";
import { diffuseImplicitly } from "../../model/physics/boundary-layer/blackadar-diffusion.js";
import {
  heatCorrection,
  momentumCorrection,
  regimeOf,
} from "../../model/physics/boundary-layer/blackadar-stability.js";

test("each regime is reached", () => {
  expect([
    regimeOf(0.3, 0, 0),
    regimeOf(0.1, 0, 0),
    regimeOf(-1, 1, 1),
    regimeOf(-1, 2, -1),
    regimeOf(-1, 2, 1),
  ]).toEqual([1, 2, 3, 3, 4]);
});

test("stability damps exchange and free convection strengthens it", () => {
  expect(heatCorrection(1, 0.3, 6)).toBe(-10);
  expect(heatCorrection(2, 0.1, 6)).toBeCloseTo(-5, 12);
  expect(heatCorrection(3, -1, 6)).toBe(0);
  expect(momentumCorrection(4, -1, 6)).toBeCloseTo(1.432, 12);
  expect(heatCorrection(4, -1, 6)).toBeCloseTo(2.292, 12);
});

test("each layer gains the convergence of the fluxes after the step", () => {
  const before = [5, 1, 4, 2, 9];
  const field = Float64Array.from(before);
  const exchange = Float64Array.of(0, 30, 900, 70, 50);
  const thickness = Float64Array.of(900, 500, 300, 100, 70);
  diffuseImplicitly(field, exchange, thickness, 3);
  const downward = (k: number) => (k > 3 ? 0 : exchange[k] * (field[k - 1] - field[k]));
  for (const k of [1, 2, 3])
    expect(thickness[k] * (field[k] - before[k])).toBeCloseTo(downward(k) - downward(k + 1), 9);
  expect([field[0], field[4]]).toEqual([5, 9]);
});

test("thermals overshoot by the entrained area", () => {
  const share = new Float64Array(5);
  const thetaV = Float64Array.of(320, 290, 302, 299, 300);
  expect(findMixedLayer(share, thetaV, new Float64Array(5).fill(100), 0.2)).toBe(100);
  expect([...share]).toEqual([0, 0, 0.1, 1, 1]);
});

test("the lowest layer keeps its net flux, or follows the mixed layer if turned over fast", () => {
  expect(lowestLayerTendency(0.3, 0.1, 1000, 50, 0)).toBeCloseTo(0.2 / 50, 12);
  expect(lowestLayerTendency(0.3, 0.1, 1000, 50, 1e9)).toBeCloseTo(0.3 / 1000, 9);
});
