/** The options of `3dvar` and `4dvar`, and which of them and of the settings go together. */
import { requireOneSourceOfWeights } from "../../assimilation/cost/weights.js";
import type { Method } from "../../assimilation/method.js";
import { refuseFileOptions, type ObservationFileOptions } from "../../assimilation/observations/files/options.js";
import { isObservationFile } from "../../assimilation/observations/files/read.js";
import type { OperatorOptions } from "../../assimilation/observations/operators.js";
import { InputError } from "../../common/errors.js";
import { SETTINGS, type Switches } from "../../simulation/settings/schema.js";
import type { Settings } from "../../simulation/settings/settings.js";
import { spell } from "../../simulation/settings/unavailable.js";
import type { CommandOptions } from "./command-run.js";

export interface InputFiles extends OperatorOptions {
  observations?: string[];
  initial?: string;
  cost?: string[];
  covariance?: string;
}

export type AssimilationOptions = CommandOptions & InputFiles & ObservationFileOptions;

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

const REPORTS = "LITTLE_R or CSV files in --observations";

/** Every source of cost terms goes with every method. This refuses just the settings and options that could do nothing. */
export function refuseMeaningless(
  method: Method,
  options: InputFiles & ObservationFileOptions,
  settings: Settings,
  { hasReports, hasGridded }: Record<"hasReports" | "hasGridded", boolean>,
): void {
  const isTwin = !hasReports && !hasGridded;
  requireOneSourceOfWeights(settings);
  if (settings.RESTART && settings.IFVERIGR) {
    throw new InputError("IFVERIGR = 1 checks the gradient at the guess, and resumes nothing. Set RESTART = F.");
  }
  if (settings.IFVERIGR) refuse(settings, ["CYCLES"], "needs analyses, and IFVERIGR = 1 makes none");
  if (options.covariance !== undefined) refuse(settings, ["BG_TERM"], "leaves no use for --covariance");
  if (method === "3dvar") {
    refuse(settings, ["ESTIMATE", "ADJUST_STATE", "ADJUST_BDY"], "is for 4dvar: 3D-Var does not run the model");
  }
  if (!isTwin) refuse(settings, ["TWIN_KINDS", "TWIN_FACTOR"], "is for twin experiments, which have no --observations");
  if (options.initial !== undefined) refuse(settings, ["TWIN_FACTOR"], "would spoil the guess, which --initial gives");
  if (hasReports) {
    if (hasGridded) return;
    const weights = ["NCEP_WEIGHT", "SCLTIM1", "SCLTIM2"] as const;
    return refuse(settings, weights, "weighs observations on the grid, and there are none");
  }

  refuseFileOptions(options);
  refuse(settings, ["OBSTIME_TOL"], `needs ${REPORTS}`);
  if (!isTwin) refuse(settings, ["OBSTIME2", "OBSTIME3"], `needs ${REPORTS}, or a twin experiment`);
  if (method === "3dvar" && settings.OBSTIME.some((minutes) => minutes > 0)) {
    throw new InputError(`OBSTIME = ${spell(settings.OBSTIME)} is for 4dvar: 3D-Var takes the fields of its own time.`);
  }
  const unused = (["operator", "channels"] as const).find((name) => options[name] !== undefined);
  if (unused && settings.OBSTIME2.length + settings.OBSTIME3.length === 0) {
    throw new InputError(`--${unused} needs ${REPORTS}, or a twin experiment with OBSTIME2 or OBSTIME3.`);
  }
}

/** Impacts are those of reports on one analysis with a background term, made here and now. */
export function requireOneAnalysis(method: Method, settings: Settings): void {
  const { CYCLES, BG_TERM, IFVERIGR, RESTART, IFREST } = settings;
  const inUse = { CYCLES: CYCLES > 1, BG_TERM: !BG_TERM, IFVERIGR, RESTART, IFREST };
  const [name] = Object.entries(inUse).find(([, isSet]) => isSet) ?? [];
  if (name) throw new InputError(`This command corrects a background once, from the start: leave out ${name}.`);
  refuseMeaningless(method, {}, settings, { hasReports: true, hasGridded: false });
}

/** Refuses the first of these settings that does not have its default. */
function refuse(settings: Settings, names: readonly (keyof Switches)[], why: string): void {
  const changed = names.find((name) => spell(settings[name]) !== spell(SETTINGS.get(name)!.type.parse(undefined)));
  if (changed) throw new InputError(`${changed} = ${spell(settings[changed])} ${why}.`);
}
