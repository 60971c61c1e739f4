import { existsSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { Vector } from "../../../drivers/algebra/vector.js";
import { hessian } from "../../../drivers/assimilation/hessian.js";
import { createInnerModel } from "../../../drivers/assimilation/inner-model/inner-model.js";
import { Minimisation } from "../../../drivers/assimilation/minimisation.js";
import { pose } from "../../../drivers/assimilation/pose.js";
import { writeObservationsCsv } from "../../../drivers/assimilation/observations/files/write-csv.js";
import { Observer } from "../../../drivers/assimilation/observations/observer.js";
import { loadOperators } from "../../../drivers/assimilation/observations/operators.js";
import { scatteredObservations } from "../../../scripts/bench/observations.js";
import { mm5adHere, summaryIn, workFolder } from "../../support/command.js";
import { open } from "../../support/runs.js";

const STEPS = 6;
let run, observations, problem;

beforeAll(async () => {
  run = await open();
  const operators = await loadOperators(run);
  const places = scatteredObservations(run, ["u", "v", "temperature"], 60, STEPS);
  const background = new Observer(run, places, operators).simulateRun(run.model.control);
  observations = places.map((each, i) => ({ ...each, value: background[i] + 2 * Math.sin(each.longitude / 6) }));
  ({ problem } = pose(run, { method: "4dvar", reports: { observations, operators } }));
});

const withSettings = (changes) => ({ ...run, settings: { ...run.settings, ...changes } });

function minimise(changes, last) {
  const { present, iterations } = Minimisation.of(withSettings(changes), problem).start().finish(last);
  return { x: present.x, fall: iterations[0].cost - present.evaluation.cost };
}

describe("beside L-BFGS", () => {
  let full;
  beforeAll(() => void (full = minimise({}, 14)));

  test("inner loops on the model itself find the same analysis", () => {
    const { x, fall } = minimise({ INCREMENTAL: true }, 2);
    expect(fall / full.fall).toBeCloseTo(1, 3);
    expect(x.minus(full.x).norm() / full.x.norm()).toBeLessThan(0.02);
  });

  test("those on a coarse grid with simple physics get 95 % of the reduction", () => {
    const { fall } = minimise({ INCREMENTAL: true, INNER_COARSEN: 2, INNER_PHYSICS: 1 }, 2);
    expect(fall / full.fall).toBeGreaterThan(0.95);
  });
});

test.each([{}, { INNER_PHYSICS: 2 }, { INNER_COARSEN: 2 }])("the inner Hessian is symmetric with %o", (changes) => {
  const { jacobian } = hessian(problem, problem.start().x, createInnerModel(withSettings(changes), problem));
  const dx = new Vector(problem.space).map((_, i) => Math.sin(i * i));
  const values = jacobian.apply(dx);
  expect(dx.dot(jacobian.transpose(values)) / values.dot(values)).toBeCloseTo(1, 10);
});

describe("refusals", () => {
  test("a grid that is too coarse", () => {
    expect(() => createInnerModel(withSettings({ INNER_COARSEN: 3 }), problem)).toThrow(
      /INNER_COARSEN = 3 leaves 10 × 11 points/,
    );
  });

  test.each([
    ["reflectivity", 1],
    ["rainfall", 2],
  ])("%s, to which INNER_PHYSICS = %i is blind", async (kind, physics) => {
    const run = await open({ set: ["IMPHYS=3", `INNER_PHYSICS=${physics}`] });
    const observations = scatteredObservations(run, [kind], 3, STEPS);
    const reports = { observations, operators: await loadOperators(run), areExact: true };
    const { problem } = pose(run, { method: "4dvar", reports });
    expect(() => createInnerModel(run, problem)).toThrow(`cannot simulate ${kind}`);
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
