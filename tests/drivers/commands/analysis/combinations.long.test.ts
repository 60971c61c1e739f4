/** Each source of cost terms, with each choice of what is adjusted and how. */
// First, because it replaces the loading of cases.
import { assimilate, fieldsIn, silence, SMALL } from "./support.js";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { writeObservationsCsv } from "../../../../drivers/assimilation/observations/files/write-csv.js";
import { loadOperators } from "../../../../drivers/assimilation/observations/operators.js";
import { forecast } from "../../../../drivers/commands/forecast/forecast.js";
import { trueObservations } from "../../../../drivers/commands/osse/observe.js";
import { readControlFile } from "../../../../drivers/simulation/control-file.js";
import { fromRoot, workFolder } from "../../../support/command.js";
import { open } from "../../../support/runs.js";

const COMMON = ["IDRY=1", "WINDOW=30", "ITREND=3", "INNER_LOOPS=3"];
const cost = [fromRoot("examples/cost-terms/background.ts")];

let folder;
beforeAll(async () => {
  silence();
  folder = mkdtempSync(join(tmpdir(), "mm5ad-"));
  // The truth is a twin's guess, which differs from the case in its state, its boundaries and its drag.
  for (const name of [SMALL, undefined]) {
    const [guess, out] = ["guess", "truth"].map((kind) => join(folder, `${kind}-${name}`));
    await assimilate(guess, ["IDRY=1", "OBSTIME=0,30", "ITREND=0", "ADJUST_BDY=T", ESTIMATE], { case: name });
    const [initial, set] = [join(guess, "LAST.nc"), ["IDRY=1", "TIMAX=60", "TAPFRQ=30"]];
    await forecast({ backend: "native", case: name, out, initial, format: "netcdf", set });

    const run = await open({ case: name, set });
    const [truth, operators] = [await readControlFile(initial, run), await loadOperators(run)];
    const networks = [5, 10].map((steps) => trueObservations(run, { truth, steps, seed: steps, operators }));
    writeObservationsCsv(reports(name), networks.flat());
  }
  return () => rmSync(folder, { recursive: true });
});

const fields = (name) => join(folder, `truth-${name}`, "forecast.nc");
const reports = (name) => join(folder, `truth-${name}`, "reports.csv");

/** The files, settings and terms of each source. */
const SOURCES = {
  "a twin": { filesOf: () => undefined, set: ["OBSTIME=0,30"], terms: ["observations"] },
  "gridded fields": { filesOf: (name) => [fields(name)], set: ["OBSTIME=0,30"], terms: ["observations"] },
  reports: { filesOf: (name) => [reports(name)], set: [], terms: ["u", "temperature"] },
  both: { filesOf: (name) => [fields(name), reports(name)], set: ["OBSTIME=0,30"], terms: ["observations", "u"] },
};

const ESTIMATE = "ESTIMATE=BULK_DRAG_FACTOR";
const CHOICES = {
  B: { set: ["BG_TERM=T"], terms: ["background"] },
  "no B": { set: ["BG_TERM=F"], terms: [] },
  "boundaries and no B": { set: ["BG_TERM=F", "ADJUST_BDY=T"], terms: [] },
  "boundaries alone": { set: ["BG_TERM=T", "ADJUST_BDY=T", "ADJUST_STATE=F"], terms: ["boundaries"] },
  "a parameter alone": { set: [ESTIMATE, "ADJUST_STATE=F"], terms: ["parameters"] },
  "everything, and a user's term": {
    set: ["BG_TERM=T", "ADJUST_BDY=T", ESTIMATE],
    cost,
    terms: ["background", "boundaries", "parameters", "background (--cost)"],
  },
};

const reductionIn = ({ iterations }) => iterations[0].cost - iterations.at(-1).cost;

describe.each(Object.entries(SOURCES))("%s", (_, source) => {
  const run = (out, set, options) =>
    assimilate(out, [...COMMON, ...source.set, ...set], {
      ...options,
      observations: source.filesOf("case" in options ? options.case : SMALL),
    });

  describe.each(Object.entries(CHOICES))("with %s", (_, { set, cost, terms }) => {
    const analyse = (...more) => run(workFolder(), [...set, ...more], { cost });

    test("has the right gradient", async () => {
      expect((await analyse("IFVERIGR=1")).passed).toBe(true);
    });

    test("has one minimum for L-BFGS and for outer loops", async () => {
      const [direct, outer] = [
        await analyse("ITREND=12"),
        await analyse("INCREMENTAL=T", "INNER_LOOPS=12", "INNER_TOL=0.01"),
      ];
      expect(Object.keys(direct.iterations.at(-1).terms)).toEqual(expect.arrayContaining([...source.terms, ...terms]));
      expect(reductionIn(direct)).toBeGreaterThan(0);
      expect(Math.abs(reductionIn(outer) / reductionIn(direct) - 1)).toBeLessThan(0.04);
    });

    test("cycles, and can be extended to the bit", async () => {
      const [whole, parts] = [workFolder(), workFolder()];
      const { cycles } = await run(whole, [...set, "CYCLES=2"], { cost });
      expect(cycles.map((cycle) => reductionIn(cycle) > 0)).toEqual([true, true]);
      await run(parts, [...set, "CYCLES=2", "ITREND=1"], { cost });
      await run(parts, [...set, "CYCLES=2", "RESTART=T"], { cost });
      expect((await fieldsIn(parts, "LAST.nc")).T.data).toEqual((await fieldsIn(whole, "LAST.nc")).T.data);
    });
  });

  test("with everything on a coarse grid gets most of the reduction", async () => {
    const set = ["BG_TERM=T", "ADJUST_BDY=T", ESTIMATE, "INCREMENTAL=T", "INNER_LOOPS=6"];
    const [fine, coarse] = [
      await run(workFolder(), set, { case: undefined, cost }),
      await run(workFolder(), [...set, "INNER_COARSEN=2"], { case: undefined, cost }),
    ];
    expect(reductionIn(coarse) / reductionIn(fine)).toBeGreaterThan(0.96);
  });
});

test("3D-Var takes gridded fields, by either minimiser", async () => {
  const analyse = (...set) =>
    assimilate(workFolder(), ["IDRY=1", ...set], { method: "3dvar", observations: [fields(SMALL)] });
  const [direct, outer] = [await analyse(), await analyse("INCREMENTAL=T")];
  expect(direct.rmsDeparture[0].analysis.T).toBeLessThan(0.7 * direct.rmsDeparture[0].guess.T);
  expect(reductionIn(outer) / reductionIn(direct)).toBeCloseTo(1, 2);
});

test("a twin goes on from a later cycle's analysis, and observes the same truth", async () => {
  const [two, again] = [workFolder(), workFolder()];
  const set = [...COMMON, "OBSTIME=0,30", "BG_TERM=T"];
  const { cycles } = await assimilate(two, [...set, "CYCLES=2"]);
  const { rmsError } = await assimilate(again, set, { initial: join(two, "LAST.nc") });
  expect(rmsError.guess.T).toBeCloseTo(cycles[1].rmsError.analysis.T, 12);
});
