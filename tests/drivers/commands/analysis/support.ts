import { join } from "node:path";
import { beforeEach, vi } from "vitest";
import { pose } from "../../../../drivers/assimilation/pose.js";
import { readInputs } from "../../../../drivers/commands/analysis/inputs.js";
import { sortObservationFiles } from "../../../../drivers/commands/run/analysis-options.js";
import { showProgress } from "../../../../drivers/commands/run/terminal.js";
import { readNetcdf } from "../../../../drivers/formats/netcdf/writer.js";
import { summaryIn } from "../../../support/command.js";
import { open } from "../../../support/runs.js";

/** The default case here: the idealised storm on a small grid. */
export const SMALL = "small";

// Making a case takes longer than these runs, so each is made once.
vi.mock("../../../../drivers/formats/load-case.js", async (importOriginal) => {
  const { loadCase } = await importOriginal();
  const { idealisedStorm } = await import("../../../../drivers/cases/idealised-storm.js");
  const cases = new Map();
  const make = (name) => (name === "small" ? idealisedStorm({ ny: 14, nx: 16, nz: 6 }) : loadCase(name));
  return { loadCase: (name) => cases.get(name) ?? cases.set(name, make(name)).get(name) };
});

/** Two dry steps. */
export const BRIEF = ["IDRY=1", "OBSTIME=0,12"];

export function silence() {
  vi.spyOn(process.stderr, "write").mockReturnValue(true);
  vi.spyOn(console, "log").mockReturnValue();
}

beforeEach(() => {
  silence();
  return () => vi.restoreAllMocks();
});

/** The problem that `4dvar` poses with these options, where it has no background term. */
export async function problemOf({ set, ...options }) {
  const run = await open({ case: SMALL, set: [...set, "BG_TERM=F"], ...options });
  const inputs = await readInputs(run, "4dvar", run.options, sortObservationFiles(options));
  return pose(run, await inputs.requestFor(run, 0)).problem;
}

/** Runs the command in this process, and returns its summary. */
export async function assimilate(out, set, { method = "4dvar", ...options } = {}) {
  showProgress();
  const { analysis } = await import("../../../../drivers/commands/analysis/analysis.js");
  await analysis(method, { backend: "native", threads: 1, case: SMALL, out, set, ...options });
  return summaryIn(out);
}

export const fieldsIn = async (...path) => (await readNetcdf(join(...path))).times[0].fields;
