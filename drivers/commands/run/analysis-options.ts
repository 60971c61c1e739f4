/** The options of `3dvar` and `4dvar`, and which of them and of the settings go together. */
import { requireOneSourceOfWeights } from "../../assimilation/cost/weights.js";
import type { Method } from "../../assimilation/method.js";
import { refuseFileOptions, type ObservationFileOptions } from "../../assimilation/observations/files/options.js";
import { isObservationFile } from "../../assimilation/observations/files/read.js";
import type { OperatorOptions } from "../../assimilation/observations/operators.js";
import { InputError } from "../../common/errors.js";
import type { RunOptions } from "../../simulation/run.js";
import { SETTINGS, type Switches } from "../../simulation/settings/schema.js";
import type { Settings } from "../../simulation/settings/settings.js";
import { spell } from "../../simulation/settings/unavailable.js";

export interface InputFiles extends OperatorOptions {
  observations?: string[];
  initial?: string;
  cost?: string[];
  covariance?: string;
}

export type AssimilationOptions = RunOptions & InputFiles & ObservationFileOptions;

/** The files of `--observations`: LITTLE_R and CSV, and fields on the model's grid. */
export type ObservationFiles = Record<"reports" | "gridded", string[]>;

export function sortObservationFiles({ observations = [] }: InputFiles): ObservationFiles {
  const reports = observations.filter((path) => isObservationFile(path));
  return { reports, gridded: observations.filter((path) => !reports.includes(path)) };
}

/** For summary.json. */
export function inputsOf({ observations, initial, cost, covariance, operator, channels }: InputFiles): InputFiles {
  return { observations, initial, cost, covariance, operator, channels };
}

const TWIN_ONLY = ["TWIN_KINDS", "TWIN_FACTOR"] as const;
const REPORTS = "LITTLE_R or CSV files in --observations";

export function refuseWithoutReports(options: AssimilationOptions, settings: Settings): void {
  refuseAlways(settings);
  refuseFileOptions(options);
  refuse(settings, ["WINDOW", "CYCLES", "INCREMENTAL", "OBSTIME_TOL"], `needs ${REPORTS}`);
  if (options.covariance !== undefined) {
    throw new InputError(`--covariance needs ${REPORTS}: observations on the grid have no background term.`);
  }
  if (options.observations) {
    refuse(settings, TWIN_ONLY, "is for twin experiments, which have no --observations");
    refuse(settings, ["OBSTIME2", "OBSTIME3"], `needs ${REPORTS}, or a twin experiment`);
  }
  if (options.initial !== undefined) refuse(settings, ["TWIN_FACTOR"], "would spoil the guess, which --initial gives");
  const unused = (["operator", "channels"] as const).find((name) => options[name] !== undefined);
  if (unused && settings.OBSTIME2.length + settings.OBSTIME3.length === 0) {
    throw new InputError(`--${unused} needs ${REPORTS}, or a twin experiment with OBSTIME2 or OBSTIME3.`);
  }
}

export function refuseWithReports(method: Method, settings: Settings, { gridded }: ObservationFiles): void {
  refuseAlways(settings);
  refuse(settings, TWIN_ONLY, "is for twin experiments, which have no --observations");
  refuse(
    settings,
    ["ADJUST_BDY"],
    "is for observations on the grid alone: the background term does not cover the tendencies",
  );
  if (settings.IFVERIGR) refuse(settings, ["CYCLES"], "needs analyses, and IFVERIGR = 1 makes none");
  if (method === "3dvar") {
    refuse(settings, ["ESTIMATE", "ADJUST_STATE", "INCREMENTAL"], "is for 4dvar: 3D-Var does not run the model");
  }
  if (gridded.length > 0) refuse(settings, ["CYCLES", "INCREMENTAL"], `does not go with the gridded ${gridded[0]}`);
  else refuse(settings, ["NCEP_WEIGHT", "SCLTIM1", "SCLTIM2"], "weighs observations on the grid, and there are none");
}

function refuseAlways(settings: Settings): void {
  requireOneSourceOfWeights(settings);
  if (settings.RESTART && settings.IFVERIGR) {
    throw new InputError("IFVERIGR = 1 checks the gradient at the guess, and resumes nothing. Set RESTART = F.");
  }
}

/** Refuses the first of these settings that does not have its default. */
function refuse(settings: Settings, names: readonly (keyof Switches)[], why: string): void {
  const changed = names.find((name) => spell(settings[name]) !== spell(SETTINGS.get(name)!.type.parse(undefined)));
  if (changed) throw new InputError(`${changed} = ${spell(settings[changed])} ${why}.`);
}
