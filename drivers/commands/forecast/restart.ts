/** A forecast's restart files: the model's whole state, and the records that the run has kept so far. */
import { existsSync, readdirSync, statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import type { Layout } from "../../algebra/layout.js";
import { Vector } from "../../algebra/vector.js";
import { InputError } from "../../common/errors.js";
import { digest, readRestartFile, writeRestartFile, type Experiment } from "../../formats/restart-file.js";
import type { HistoryEntry } from "../../simulation/diagnostics.js";
import { fingerprintOf } from "../../simulation/fingerprint.js";
import { boundaryOnGrid } from "../../simulation/frames.js";
import { GROUPS } from "../../simulation/settings/schema.js";
import type { Settings } from "../../simulation/settings/settings.js";
import type { CommandRun } from "../run/command-run.js";
import { folderToResume, type OutputFolder } from "../run/output-folder.js";
import type { Budget, Ledger } from "./budget.js";
import type { Schedule } from "./schedule.js";

export const RESTART_FILES = /^forecast\.([\d.]+)\.restart$/;

/** The settings that have no bearing on the state. Of 4D-Var's, only LRG_PRE acts in the model. */
const FREE = GROUPS.filter(({ name }) => !["PPARAM", "LPARAM", "TPARAM", "NPARAM"].includes(name))
  .flatMap(({ settings }) => Object.keys(settings))
  .filter((name) => name !== "LRG_PRE")
  .concat("TIMAX");

/** How far a run has come, and what it has noted on the way. */
export interface Records {
  step: number;
  history: HistoryEntry[];
  budgets: Budget[];
  ledger?: Ledger;
}

export interface SavedRun {
  path: string;
  records: Records;
  state: Vector;
  /** Whether the run goes on in the folder that holds the file. */
  inPlace: boolean;
}

type Parts = Record<string, Float64Array>;

/** The parts of a state by name, as far as `data` reaches. */
function partsOf({ parts }: Layout, data: Float64Array): Parts {
  const reached = parts.filter(({ offset }) => offset < data.length);
  return Object.fromEntries(reached.map(({ name, offset, size }) => [name, data.subarray(offset, offset + size)]));
}

/** The state in a file's arrays, if they fit the layout. A `held` part that is newer than the file starts from zero. */
function stateFrom(layout: Layout, arrays: Parts): Vector | undefined {
  // Release 0.1.0 wrote one array, with the parts that it knew end to end.
  const { state: flat } = arrays;
  if (flat) return flat.length > layout.size ? undefined : stateFrom(layout, partsOf(layout, flat));
  const fits =
    Object.keys(arrays).every((name) => layout.has(name)) &&
    layout.parts.every(({ name, kind, size }) => (name in arrays ? arrays[name].length === size : kind === "held"));
  if (!fits) return undefined;
  const state = new Vector(layout);
  for (const [name, values] of Object.entries(arrays)) state.values(name).set(values);
  return state;
}

export class Restarts {
  private cachedExperiment?: Experiment;

  constructor(
    private readonly run: CommandRun,
    private readonly control: Vector,
    private readonly schedule: Schedule,
  ) {}

  save(folder: OutputFolder, records: Records): void {
    const path = folder.file(this.nameAt(records.step));
    const { stateLayout, state } = this.run.model;
    writeRestartFile(path, this.experiment, { header: records, arrays: partsOf(stateLayout, state.data) });
  }

  /** Reads `file`, or else with IFREST the file of IXTIMR in the output folder. */
  load(file?: string): SavedRun | undefined {
    const { options, settings, model } = this.run;
    if (file === undefined && !settings.IFREST) return undefined;
    const folder = folderToResume("forecast", options.out);
    const path = file ?? this.find(folder);
    const { header: records, arrays } = readRestartFile<Records>(path, this.experiment);
    const state = stateFrom(model.stateLayout, arrays);
    if (!state) throw new InputError(`${path}: holds another model's state`);

    const minutes = this.minutesAt(records.step);
    if (file === undefined && records.step !== this.schedule.stepAt(settings.IXTIMR)) {
      throw new InputError(`${path}: holds the state at ${minutes} min, but IXTIMR = ${settings.IXTIMR}.`);
    }
    if (records.step > this.schedule.steps) {
      throw new InputError(`TIMAX = ${settings.TIMAX} ends before the restart at ${minutes} min.`);
    }
    const inPlace = file === undefined || (options.out !== undefined && resolve(dirname(file)) === folder);
    return { path, records, state, inPlace };
  }

  private find(folder: string): string {
    const { IXTIMR } = this.run.settings;
    const path = join(folder, this.nameAt(this.schedule.stepAt(IXTIMR)));
    if (existsSync(path)) return path;
    const names = statSync(folder, { throwIfNoEntry: false })?.isDirectory() ? readdirSync(folder) : [];
    const times = names.flatMap((name) => RESTART_FILES.exec(name)?.slice(1).map(Number) ?? []).sort((a, b) => a - b);
    const advice =
      times.length > 0
        ? `It has them for ${times.join(", ")} min.`
        : "A run with IFSAVE = T writes them: name its folder with --out, or its file with --restart.";
    throw new InputError(`IFREST: ${folder} has no restart file for IXTIMR = ${IXTIMR}. ${advice}`);
  }

  private get experiment(): Experiment {
    return (this.cachedExperiment ??= {
      command: "forecast",
      fingerprint: {
        ...fingerprintOf(this.run, FREE as (keyof Settings)[]),
        "starting state (IFWDRUN, --initial, parameters)": this.controlDigest(),
      },
    });
  }

  /** Boundaries count as they lie on the grid, whatever the order in which the model lists their points. */
  private controlDigest(): string {
    const { control } = this;
    const { controlLayout: layout, domain } = this.run.model;
    const digests = layout.parts.map((part) =>
      digest(part.kind === "boundary" ? boundaryOnGrid(domain, part, control).data : control.values(part.name)),
    );
    return digest(...digests);
  }

  private minutesAt(step: number): number {
    return Number(((step * this.run.model.timeStep) / 60).toFixed(4));
  }

  private nameAt(step: number): string {
    const minutes = String(this.minutesAt(step)).replace(/^\d+/, (whole) => whole.padStart(5, "0"));
    return `forecast.${minutes}.restart`;
  }
}
