/** A forecast's restart files: the model's whole state, and the records that the run has kept so far. */
import { existsSync, readdirSync, statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { InputError } from "../../common/errors.js";
import { digest, readRestartFile, writeRestartFile, type Experiment } from "../../formats/restart-file.js";
import type { HistoryEntry } from "../../simulation/diagnostics.js";
import { fingerprintOf } from "../../simulation/fingerprint.js";
import { boundaryOnGrid } from "../../simulation/frames.js";
import type { Run } from "../../simulation/run.js";
import { GROUPS } from "../../simulation/settings/schema.js";
import type { Settings } from "../../simulation/settings/settings.js";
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
  state: Float64Array;
  /** Whether the run goes on in the folder that holds the file. */
  inPlace: boolean;
}

export class Restarts {
  private cachedExperiment?: Experiment;

  constructor(
    private readonly run: Run,
    private readonly control: Float64Array,
    private readonly schedule: Schedule,
  ) {}

  save(folder: OutputFolder, records: Records): void {
    const path = folder.file(this.nameAt(records.step));
    writeRestartFile(path, this.experiment, { header: records, arrays: { state: this.run.model.state } });
  }

  /** Reads `file`, or else with IFREST the file of IXTIMR in the output folder. */
  load(file?: string): SavedRun | undefined {
    const { options, settings, model } = this.run;
    if (file === undefined && !settings.IFREST) return undefined;
    const folder = folderToResume("forecast", options.out);
    const path = file ?? this.find(folder);
    const { header: records, arrays } = readRestartFile<Records>(path, this.experiment);
    if (arrays.state?.length !== model.state.length) throw new InputError(`${path}: holds another model's state`);

    const minutes = this.minutesAt(records.step);
    if (file === undefined && records.step !== this.schedule.stepAt(settings.IXTIMR)) {
      throw new InputError(`${path}: holds the state at ${minutes} min, but IXTIMR = ${settings.IXTIMR}.`);
    }
    if (records.step > this.schedule.steps) {
      throw new InputError(`TIMAX = ${settings.TIMAX} ends before the restart at ${minutes} min.`);
    }
    const inPlace = file === undefined || (options.out !== undefined && resolve(dirname(file)) === folder);
    return { path, records, state: arrays.state, inPlace };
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
    const { control, run } = this;
    const layout = run.model.controlLayout;
    const digests = layout.parts.map((part) =>
      digest(
        part.kind === "boundary"
          ? boundaryOnGrid(run.weatherCase.domain, part, control).data
          : layout.values(control, part.name),
      ),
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
