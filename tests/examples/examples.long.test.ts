import { execFile } from "node:child_process";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { expect, it } from "vitest";

/** Runs an example as a user does. Gives the numbers on each line that it prints. */
async function numbersFrom(example) {
  const cwd = fileURLToPath(new URL("../..", import.meta.url));
  const { stdout } = await promisify(execFile)(process.execPath, ["--import", "tsx", `examples/${example}/main.ts`], {
    cwd,
  });
  return stdout
    .trim()
    .split("\n")
    .map((line) => line.match(/[\d.]+/g).map(Number));
}

it("4D-Var brings Lorenz-96 closer to the truth than its observations are", async () => {
  const [[, backgroundError], [cost, analysisError]] = await numbersFrom("lorenz96");
  expect(backgroundError).toBeGreaterThan(0.8);
  expect(analysisError).toBeLessThan(0.1);
  // At the minimum, twice the cost is chi-squared with a degree of freedom for each of the 400 observations.
  expect(Math.abs(2 * cost - 400)).toBeLessThan(3 * Math.sqrt(2 * 400));
});

it("Newton's method recovers the predator-prey rates", async () => {
  const rates = (await numbersFrom("predator-prey")).slice(0, -1);
  expect(rates).toHaveLength(4);
  for (const [guess, fit, truth] of rates) {
    expect(Math.abs(guess / truth - 1)).toBeGreaterThan(0.2);
    expect(fit).toBe(truth);
  }
});
