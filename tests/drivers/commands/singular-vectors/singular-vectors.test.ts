import { existsSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { gaussian, seededRandom } from "../../../../ad-transform/verify/random.js";
import { dot } from "../../../../drivers/algebra/arrays.js";
import { Trajectory } from "../../../../drivers/simulation/window.js";
import { contextOf } from "../../../../drivers/simulation/responses/built-in.js";
import { chosenRegion } from "../../../../drivers/simulation/responses/energy-region.js";
import { readFieldsAt } from "../../../../drivers/formats/stored-fields.js";
import { Growth } from "../../../../drivers/commands/singular-vectors/growth.js";
import { mm5adHere, summaryIn, workFolder } from "../../../support/command.js";
import { open } from "../../../support/runs.js";

async function growthOf(steps, source, target) {
  const context = await contextOf(await open());
  const { model, weatherCase } = context;
  const regions = {
    source: chosenRegion(weatherCase.domain, "--source", source),
    target: chosenRegion(weatherCase.domain, "--target", target),
  };
  const growth = new Growth(context, model.control, new Trajectory(model, steps), regions);
  const random = seededRandom(3);
  const free = growth.transposed(model.controlLayout.create().fill(1));
  return { context, growth, noise: () => free.map((weight) => (weight > 0 ? gaussian(random) : 0)) };
}

describe("the growth operator", () => {
  test.each([undefined, "all,all", "40N-50N,all,3-7"])("measures the source %s in the energy norm", async (source) => {
    const { context, growth, noise } = await growthOf(1, source);
    const v = noise();
    const change = growth.perturbation(v).subarray(0, context.model.outputLayout.size);
    expect(growth.energy(change) / (dot(v, v) / 2)).toBeCloseTo(1, 12);
  });

  test("is symmetric, and gives the evolved energy in the target", async () => {
    const { growth, noise } = await growthOf(3, undefined, "9-15,10-20,4-10");
    const [a, b] = [noise(), noise()];
    const image = growth.apply(a);
    expect(dot(b, image) / dot(a, growth.apply(b))).toBeCloseTo(1, 9);
    const energy = growth.energy(growth.evolve(growth.perturbation(a)), growth.regions.target);
    expect(dot(a, image) / (2 * energy)).toBeCloseTo(1, 9);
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
      if (amplitude < 1) expect(Math.abs(ratio - 1)).toBeLessThan(0.05);
    }

    const { context, growth } = await growthOf(1, source, target);
    const { outputLayout, fieldLayout } = context.model;
    const needed = fieldLayout.parts.map(({ name }) => name);
    const file = join(folder, "sv", vectors[0].file);
    const [initial, final] = await readFieldsAt(file, context.weatherCase, outputLayout, [0, 7200], needed);
    const ratio = growth.energy(final, growth.regions.target) / growth.energy(initial);
    expect(Math.sqrt(ratio) / singularValues[0]).toBeCloseTo(1, 3);
    const temperature = outputLayout.view(initial, "T");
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
