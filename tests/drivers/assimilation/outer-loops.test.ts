import { existsSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test, vi } from "vitest";
import { pose } from "../../../drivers/assimilation/pose.js";
import { incrementalSolver } from "../../../drivers/assimilation/incremental/incremental.js";
import { linearisation } from "../../../drivers/assimilation/incremental/linearisation.js";
import { solverOf, startAtGuess } from "../../../drivers/assimilation/minimisation.js";
import { difference, dot, norm, scaled } from "../../../drivers/algebra/arrays.js";
import { writeObservationsCsv } from "../../../drivers/assimilation/observations/files/write-csv.js";
import { Observer } from "../../../drivers/assimilation/observations/observer.js";
import { loadOperators } from "../../../drivers/assimilation/observations/operators.js";
import { scatteredObservations } from "../../../scripts/bench/observations.js";
import { mm5adHere, summaryIn, workFolder } from "../../support/command.js";
import { open } from "../../support/runs.js";

vi.mock("../../../drivers/common/progress.js", async (original) => ({ ...(await original()), progress() {} }));

const STEPS = 6;
let observations, problem;

beforeAll(async () => {
  const run = await open();
  const operators = await loadOperators(run);
  const places = scatteredObservations(run, ["u", "v", "temperature"], 60, STEPS);
  const background = new Observer(run, places, operators).simulateRun(run.model.control);
  observations = places.map((each, i) => ({ ...each, value: background[i] + 2 * Math.sin(each.longitude / 6) }));
  ({ problem } = await pose(run, { method: "4dvar", observations }, operators));
});

const withSettings = (changes) => ({
  ...problem,
  run: { ...problem.run, settings: { ...problem.run.settings, ...changes } },
});

async function minimise(changes, iterations) {
  const solver = await solverOf(withSettings(changes));
  let present = startAtGuess(problem.costFunction);
  for (let n = 0; n < iterations; n++) present = solver.advance(present) ?? present;
  solver.close?.();
  return { x: present.state.x, fall: present.iterations[0].cost - present.state.evaluation.cost };
}

describe("beside L-BFGS", () => {
  let full;
  beforeAll(async () => void (full = await minimise({}, 14)));

  test("inner loops on the model itself find the same analysis", async () => {
    const { x, fall } = await minimise({ INCREMENTAL: true }, 2);
    expect(fall / full.fall).toBeCloseTo(1, 2);
    expect(norm(difference(x, full.x)) / norm(full.x)).toBeLessThan(0.05);
  });

  test("those on a coarse grid with simple physics get 95 % of the reduction", async () => {
    const { fall } = await minimise({ INCREMENTAL: true, INNER_COARSEN: 2, INNER_PHYSICS: 1 }, 2);
    expect(fall / full.fall).toBeGreaterThan(0.95);
  });
});

test.each([{}, { INNER_PHYSICS: 2 }, { INNER_COARSEN: 2 }])(
  "the inner Hessian is symmetric with %o",
  async (changes) => {
    const inner = await linearisation(withSettings(changes));
    const jacobian = inner.at(startAtGuess(problem.costFunction).state.x);
    const dx = Float64Array.from({ length: problem.transform.size }, (_, i) => Math.sin(i * i));
    const values = jacobian.apply(dx);
    const dy = scaled(1 / dot(values, values), values);
    expect(dot(dx, jacobian.transpose(dy))).toBeCloseTo(1, 10);
  },
);

describe("refusals", () => {
  test.each([
    [{ INNER_COARSEN: 3 }, /INNER_COARSEN = 3 leaves 10 × 11 points/],
    [{ INNER_COARSEN: 2, ADJUST_BDY: true }, /ADJUST_BDY/],
  ])("%o", (changes, message) => expect(incrementalSolver(withSettings(changes))).rejects.toThrow(message));

  test("terms that have no linear form", () =>
    expect(incrementalSolver({ ...problem, otherTerms: [{ name: "smoothness" }] })).rejects.toThrow(
      /--cost.*smoothness/,
    ));

  test.each([
    ["reflectivity", 1],
    ["rainfall", 2],
  ])("%s, to which INNER_PHYSICS = %i is blind", async (kind, physics) => {
    const run = await open({ set: ["IMPHYS=3", `INNER_PHYSICS=${physics}`] });
    const observer = new Observer(run, scatteredObservations(run, [kind], 3, STEPS), await loadOperators(run));
    const blind = { ...problem, run, observer, background: run.model.control };
    await expect(incrementalSolver(blind)).rejects.toThrow(`cannot simulate ${kind}`);
  });
});

test("the command records its outer loops, and a restart changes nothing", async () => {
  const folder = workFolder();
  writeObservationsCsv(join(folder, "reports.csv"), observations);
  const command = async (out, ...more) => {
    const set = ["INCREMENTAL=T", "INNER_COARSEN=2", "INNER_LOOPS=3", "INNER_TOL=0", "WINDOW=36", ...more].flatMap(
      (each) => ["--set", each],
    );
    const { status, stderr } = await mm5adHere(folder, "4dvar", "--observations", "reports.csv", "--out", out, ...set);
    expect(status, stderr).toBe(0);
    return summaryIn(folder, out).iterations;
  };
  const whole = await command("whole", "OUTER_LOOPS=2");
  expect(whole.map(({ innerIterations }) => innerIterations)).toEqual([undefined, 3, 3]);
  expect(existsSync(join(folder, "whole/LAST.nc"))).toBe(true);
  await command("parts", "OUTER_LOOPS=1");
  expect(await command("parts", "OUTER_LOOPS=2", "RESTART=T")).toEqual(whole);
});
