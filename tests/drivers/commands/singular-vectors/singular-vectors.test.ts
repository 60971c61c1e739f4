import { existsSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { compose, transpose } from "../../../../drivers/algebra/operator.js";
import { Vector } from "../../../../drivers/algebra/vector.js";
import { chosenRegion, wholeDomain } from "../../../../drivers/simulation/responses/energy-region.js";
import { readFieldsAt } from "../../../../drivers/formats/stored-fields.js";
import { energyNorm, energyScaling, energyWithin } from "../../../../drivers/simulation/responses/energy-norm.js";
import { forecastTo } from "../../../../drivers/simulation/sampler.js";
import { mm5adHere, summaryIn, workFolder } from "../../../support/command.js";
import { open } from "../../../support/runs.js";

const { model, weatherCase } = await open();
const regionOf = (text) => chosenRegion(model.domain, "--target", text);
const energyOf = (perturbation, region = wholeDomain(model.domain)) => energyWithin(model, region)(perturbation);

/** Noise where the scaling lets a perturbation be. */
function noiseWithin(scaling, seed) {
  const free = scaling.transpose(new Vector(scaling.range).map(() => 1)).map((weight) => Number(weight > 0));
  return Vector.noise(scaling.domain, seed).times(free);
}

describe("the growth operator", () => {
  test.each([undefined, "all,all", "40N-50N,all,3-7"])("measures the source %s in the energy norm", (source) => {
    const scaling = energyScaling(model, regionOf(source));
    const v = noiseWithin(scaling, 3);
    expect(energyOf(scaling.apply(v).to(model.outputLayout)) / (v.dot(v) / 2)).toBeCloseTo(1, 12);
  });

  test("is symmetric, and gives the evolved energy in the target", () => {
    const [scaling, target] = [energyScaling(model, regionOf(undefined)), regionOf("9-15,10-20,4-10")];
    const forecast = forecastTo(model, 3, model.outputLayout, { parameters: "fixed" });
    const propagator = compose(forecast.linearise(model.control), scaling);
    const growth = compose(transpose(propagator), energyNorm(model, target), propagator);
    const [a, b] = [3, 4].map((seed) => noiseWithin(scaling, seed));
    const image = growth.apply(a);
    expect(b.dot(image) / a.dot(growth.apply(b))).toBeCloseTo(1, 12);
    expect(a.dot(image) / (2 * energyOf(propagator.apply(a), target))).toBeCloseTo(1, 12);
  });
});

describe("mm5ad singular-vectors", () => {
  const run = (folder, ...args) => mm5adHere(folder, "singular-vectors", "--threads", "1", "--out", "sv", ...args);

  test("finds a leading vector that grows in the nonlinear model by its singular value", async () => {
    const folder = workFolder();
    const [source, target] = ["7-19,7-22,5-10", "9-17,12-22"];
    const options = ["--count", "1", "--source", source, "--target", target, "--set", "TIMAX=120", "--set", "ICUPA=1"];
    expect(await run(folder, ...options)).toMatchObject({ status: 0 });
    const { singularValues, vectors, converged } = summaryIn(folder, "sv");
    expect(converged).toBe(true);
    expect(singularValues[0]).toBeGreaterThan(1);
    for (const { amplitude, ratio } of vectors[0].nonlinear) {
      if (amplitude < 1) expect(Math.abs(ratio - 1)).toBeLessThan(2e-5);
    }

    const { outputLayout, fieldLayout } = model;
    const file = join(folder, "sv", vectors[0].file);
    const [initial, final] = await readFieldsAt(file, weatherCase, outputLayout, [0, 7200], fieldLayout.names);
    const ratio = energyOf(final, regionOf(target)) / energyOf(initial);
    expect(Math.sqrt(ratio) / singularValues[0]).toBeCloseTo(1, 8);
    const temperature = initial.field("T");
    expect(Math.abs(temperature.get(3, 12, 15))).toBe(0);
    expect(Math.abs(temperature.get(4, 12, 15))).toBeGreaterThan(0);
  });

  test("fails, with its results, if the iterations run out", async () => {
    const folder = workFolder();
    const { status, stderr } = await run(folder, "--count", "1", "--iterations", "2", "--set", "TIMAX=12");
    expect([status, summaryIn(folder, "sv").converged]).toEqual([1, false]);
    expect(stderr).toContain("Raise --iterations");
  });

  test.each([
    [["--target", "5-99,3-4"], "--target 5-99,3-4: i = 99 is outside the grid"],
    [["--source", "here"], "--source here: the place of a box"],
    [["--count", "0"], "a whole number from 1"],
    [["--count", "9", "--iterations", "4"], "at least as many --iterations"],
    [["--set", "TIMAX=99996"], "boundaries cover only"],
  ])("refuses %j", async (args, message) => {
    const folder = workFolder();
    expect(await run(folder, ...args)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
    expect(existsSync(join(folder, "sv"))).toBe(false);
  });
});
