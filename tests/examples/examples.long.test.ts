import { execFile } from "node:child_process";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { expect, it } from "vitest";

/** Runs an example as a user does. Gives the numbers on each line that it prints. */
async function numbersFrom(...args) {
  const cwd = fileURLToPath(new URL("../..", import.meta.url));
  const { stdout } = await promisify(execFile)(process.execPath, args, { cwd });
  return stdout
    .trim()
    .split("\n")
    .map((line) => line.match(/\d[\d.]*/g).map(Number));
}

it("4D-Var brings Lorenz-96 closer to the truth than its observations are", async () => {
  const [[, backgroundError], [cost, analysisError]] = await numbersFrom(
    "--import",
    "tsx",
    "examples/lorenz96/main.ts",
  );
  expect(backgroundError).toBeGreaterThan(0.8);
  expect(analysisError).toBeLessThan(0.1);
  // At the minimum, twice the cost is chi-squared with a degree of freedom for each of the 400 observations.
  expect(Math.abs(2 * cost - 400)).toBeLessThan(3 * Math.sqrt(2 * 400));
});

it("Newton's method recovers the predator-prey rates", async () => {
  const rates = (await numbersFrom("--import", "tsx", "examples/predator-prey/main.ts")).slice(0, -1);
  expect(rates).toHaveLength(4);
  for (const [guess, fit, truth] of rates) {
    expect(Math.abs(guess / truth - 1)).toBeGreaterThan(0.2);
    expect(fit).toBe(truth);
  }
});

it("the optimal perturbation grows in the nonlinear model as its eigenvalue says", async () => {
  const [[linear], [nonlinear]] = await numbersFrom("examples/weather/optimal-perturbation.mjs");
  expect(linear).toBeGreaterThan(1);
  expect(Math.abs(nonlinear / linear - 1)).toBeLessThan(0.1);
});

it("a plausible error deepens the storm by what is asked", async () => {
  const [[fall], [deviations]] = await numbersFrom("examples/weather/deepen-the-storm.mjs");
  expect(fall).toBeCloseTo(3, 1);
  expect(deviations).toBeLessThan(3);
});
