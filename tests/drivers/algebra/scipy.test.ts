import { execFileSync, spawnSync } from "node:child_process";
import { resolve } from "node:path";
import { expect, test } from "vitest";
import { largestMagnitude } from "../../../drivers/algebra/arrays.js";
import { Lbfgs } from "../../../drivers/algebra/lbfgs.js";
import { formatTable } from "../../../drivers/commands/run/terminal.js";
import { PROBLEMS, startAt } from "./problems.js";

/** Both minimisers stop when no component of the gradient is larger. */
const TOLERANCE = 1e-8;

const python = ["python3", "/usr/bin/python3"].find((name) => spawnSync(name, ["-c", "import scipy"]).status === 0);
if (!python) process.stderr.write("SKIPPED, because no Python has SciPy: L-BFGS beside SciPy's\n");

const ours = PROBLEMS.map(({ name, objective, start }) => {
  const minimiser = new Lbfgs(objective);
  let state = startAt(objective, start);
  const firstCost = state.evaluation.cost;
  while (largestMagnitude(state.evaluation.gradient.data) > TOLERANCE) state = minimiser.advance(state);
  return { name, firstCost, cost: state.evaluation.cost, evaluations: state.evaluations };
});

test.each(ours)("L-BFGS finds the minimum of the problem $name", ({ cost }) => expect(cost).toBeLessThan(1e-11));

test.skipIf(!python)("L-BFGS needs about as many evaluations as SciPy's L-BFGS-B", () => {
  const input = JSON.stringify({ problems: PROBLEMS, tolerance: TOLERANCE });
  const theirs = JSON.parse(execFileSync(python, [resolve(import.meta.dirname, "scipy-lbfgs.py")], { input }));
  const rows = PROBLEMS.map(({ name, start }, i) => [name, start.length, ours[i].evaluations, theirs[i].evaluations]);
  console.log(formatTable([["problem", "variables", "ours", "SciPy"], ...rows].map((row) => row.map(String))));
  theirs.forEach(({ firstCost, cost, evaluations }, i) => {
    expect(firstCost / ours[i].firstCost).toBeCloseTo(1, 12);
    expect(cost).toBeLessThan(1e-11);
    expect(ours[i].evaluations, ours[i].name).toBeLessThan(1.25 * evaluations);
  });
});
