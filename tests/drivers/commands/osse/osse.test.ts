import { existsSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { rms } from "../../../../drivers/algebra/arrays.js";
import { readObservations } from "../../../../drivers/assimilation/observations/files/read.js";
import { errorOf } from "../../../../drivers/assimilation/observations/kinds.js";
import { loadOperators } from "../../../../drivers/assimilation/observations/operators.js";
import { NETWORK_KINDS } from "../../../../drivers/commands/osse/network.js";
import { syntheticObservations, trueObservations } from "../../../../drivers/commands/osse/observe.js";
import { mm5adHere, summaryIn, workFolder } from "../../../support/command.js";
import { open } from "../../../support/runs.js";

const osse = (folder, ...args) => mm5adHere(folder, "osse", "--threads", "1", "--out", "osse", ...args);

test("the network has every kind, with seeded noise of the stated size", async () => {
  const run = await open({ set: ["IMOIST=2", "ICUPA=1"] });
  const campaign = { steps: 60, seed: 3, operators: await loadOperators(run) };
  const [exact, noisy] = [trueObservations(run, campaign), syntheticObservations(run, campaign)];
  expect(new Set(noisy.map(({ kind }) => kind))).toEqual(new Set(NETWORK_KINDS));
  const noise = exact.flatMap((each, n) =>
    each.kind === "rainfall" ? [] : (noisy[n].value - each.value) / errorOf(each),
  );
  expect(rms(Float64Array.from(noise))).toBeCloseTo(1, 1);
  const winds = syntheticObservations(run, { ...campaign, kinds: ["u"] });
  expect(winds).toEqual(noisy.filter(({ kind }) => kind === "u"));
});

describe("mm5ad osse", () => {
  test("ranks 4D-Var, 3D-Var and the background, from a truth with other physics", async () => {
    const folder = workFolder();
    const options = ["--set", "WINDOW=120", "--lead", "30", "--set", "ITREND=15", "--no-impact"];
    expect(await osse(folder, ...options)).toMatchObject({ status: 0 });
    const { forecastError, modelError, observedError, truth, observations } = summaryIn(folder, "osse");
    expect(forecastError.fourDVar).toBeLessThan(forecastError.threeDVar);
    expect(forecastError.threeDVar).toBeLessThan(forecastError.background);
    expect(modelError).toBeGreaterThan(0);
    expect(modelError).toBeLessThan(forecastError.fourDVar);
    expect(observedError.fourDVar.precipitableWater).toBeLessThan(observedError.background.precipitableWater);
    expect(truth.ICUPA).toEqual({ model: 1, truth: 3 });
    const written = readObservations([join(folder, "osse", "observations.csv")], {});
    expect(written.observations).toHaveLength(observations.read);
  });

  test.each([
    [["--kinds", "lidar"], 'The network has no "lidar"'],
    [["--kinds", "reflectivity", "--set", "IMOIST=1", "--set", "WINDOW=6"], "reflectivity IMOIST = 2"],
    [["--lead", "99996"], "boundaries cover only"],
    [["--analyses", "8"], "needs 7 equal parts"],
    [["--set", "CYCLES=2"], "leave out CYCLES"],
  ])("refuses %j", async (args, message) => {
    const folder = workFolder();
    expect(await osse(folder, ...args)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
    expect(existsSync(join(folder, "osse"))).toBe(false);
  });
});
