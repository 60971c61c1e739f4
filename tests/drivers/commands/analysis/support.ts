import { join } from "node:path";
import { beforeEach, vi } from "vitest";
import { Experiment } from "../../../../drivers/commands/analysis/experiment.js";
import { readInputs } from "../../../../drivers/commands/analysis/inputs.js";
import { showProgress } from "../../../../drivers/commands/run/terminal.js";
import { readNetcdf } from "../../../../drivers/formats/netcdf/writer.js";
import { Trajectory } from "../../../../drivers/simulation/window.js";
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

/** An experiment with its run, and the point `guess` in the minimiser's variables. */
export async function experimentOf(options = {}) {
  const run = await open({ case: SMALL, ...options });
  const inputs = await readInputs(run, options);
  const experiment = new Experiment(run, inputs, new Trajectory(run.model, inputs.window));
  const { evaluate, transform } = experiment.costFunction;
  return { run, experiment, evaluate, transform, guess: new Float64Array(transform.size) };
}

/** Runs the driver in this process, and returns its summary. */
export async function assimilate(out, set, options = {}) {
  showProgress();
  const { fourDVar } = await import("../../../../drivers/commands/analysis/four-d-var.js");
  await fourDVar({ backend: "native", threads: 1, case: SMALL, out, set, ...options });
  return summaryIn(out);
}

export const fieldsIn = async (...path) => (await readNetcdf(join(...path))).times[0].fields;
