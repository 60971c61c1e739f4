/** The forecast's loop over time, and all that is written, printed and noted on the way. */
import ndarray from "ndarray";
import type { Vector } from "../../algebra/vector.js";
import type { Snapshot } from "../../cases/output.js";
import { formatDuration } from "../../common/dates.js";
import { progress } from "../../common/progress.js";
import { extremesOf, seaLevelPressure } from "../../simulation/diagnostics.js";
import type { Run } from "../../simulation/run.js";
import { formatReading, InstabilityError, type Instability } from "../../simulation/stability.js";
import { Window } from "../../simulation/window.js";
import type { Outcome } from "../run/command-run.js";
import type { OutputFolder } from "../run/output-folder.js";
import { print } from "../run/terminal.js";
import { BudgetKeeper, formatBudget } from "./budget.js";
import { formatFields } from "./field-summary.js";
import { OutputFiles, timesUpTo, type EarlierOutput, type Format } from "./output-files.js";
import { forecastReport } from "./report.js";
import type { Records, Restarts, SavedRun } from "./restart.js";
import type { Schedule } from "./schedule.js";

/** The report's maps and the lines of progress divide the run into at most this many parts. */
const STAGES = 8;

/** What is settled, and checked, before anything is written. */
export interface Plan {
  control: Vector;
  schedule: Schedule;
  format: Format;
  restarts: Restarts;
  saved?: SavedRun;
  /** The output of the run that `saved` comes from, if this one continues it. */
  earlier?: EarlierOutput;
}

export class Integration {
  private readonly records: Records;
  private readonly files: OutputFiles;
  /** The only fields that stay in memory: one time for each stage. */
  private readonly maps = new Map<number, Snapshot>();
  private keeper?: BudgetKeeper;

  constructor(
    private readonly run: Run,
    private readonly plan: Plan,
    private readonly folder: OutputFolder,
  ) {
    this.records = plan.saved?.records ?? { step: 0, history: [], budgets: [] };
    this.files = new OutputFiles(run, plan.schedule, folder, plan.format);
  }

  async perform(): Promise<Outcome> {
    let unstable: InstabilityError | undefined;
    try {
      try {
        await this.integrate();
      } catch (error) {
        if (!(error instanceof InstabilityError)) throw error;
        unstable = error;
        this.records.step = error.instability.step;
      }
      this.files.close();
    } finally {
      this.files.discard();
    }
    return { ...this.results(unstable?.instability), failure: unstable?.message };
  }

  private async integrate(): Promise<void> {
    const { run, records } = this;
    const { control, schedule, saved } = this.plan;
    const window = new Window(run.model, schedule.steps);
    const first = records.step;
    let hasWarned = false;
    for (const step of window.times(control, saved && { time: first, state: saved.state })) {
      records.step = step;
      const { breach } = window.watch;
      if (breach && !hasWarned) progress(`Warning: the CFL limit of 1 is broken at ${formatReading(breach)}`);
      hasWarned ||= breach !== undefined;
      this.keeper?.enter();
      await (step === first ? this.begin() : this.attend());
    }
  }

  private async begin(): Promise<void> {
    const { run, records } = this;
    const { saved, earlier } = this.plan;
    const { MASCHK, TIMAX, IFTAPE } = run.settings;
    if (MASCHK > 0 && MASCHK <= TIMAX) this.keeper = new BudgetKeeper(run, this.seconds, records.ledger);
    records.ledger = this.keeper?.ledger;
    if (!saved) return this.attend();

    progress(`Restarting at ${formatDuration(this.seconds)} from ${saved.path}`);
    for await (const snapshot of timesUpTo(this.seconds, earlier?.paths ?? [])) {
      await this.files.append(snapshot);
      this.keepForMaps(snapshot);
    }
    const now = this.snapshot();
    if (IFTAPE && !earlier) await this.files.append(now);
    this.keepForMaps(now);
  }

  /** Does whatever is due at the present step. */
  private async attend(): Promise<void> {
    const { records, keeper } = this;
    const { schedule, restarts, earlier } = this.plan;
    const { settings, weatherCase } = this.run;
    const { step } = records;
    const isOutput = schedule.isDue(step, settings.TAPFRQ);
    const isPrint = settings.IFPRT === 1 && schedule.isDue(step, settings.PRTFRQ);
    const isStage = step === 0 || this.stageOf(step) > this.stageOf(step - 1);

    if (isOutput || isPrint || isStage) {
      const snapshot = this.snapshot();
      const extremes = extremesOf(snapshot);
      if (isOutput || isStage) records.history.push(extremes);
      if (isOutput && settings.IFTAPE) await this.files.append(snapshot);
      if (isStage) {
        this.keepForMaps(snapshot);
        progress(
          `${formatDuration(this.seconds).padStart(12)}  lowest pressure ${(extremes.lowestPressure / 100).toFixed(1)} hPa,` +
            ` strongest wind ${extremes.strongestWind.toFixed(1)} m/s`,
        );
      }
      if (isPrint) print(`${formatFields(weatherCase.domain, snapshot)}\n`);
    }
    if (keeper && schedule.isDue(step, settings.MASCHK)) {
      const budget = keeper.balance(this.seconds);
      records.budgets.push(budget);
      print(`${formatBudget(budget)}\n`);
    }
    if (settings.IFSAVE && step > 0 && schedule.isDue(step, settings.SAVFRQ)) {
      // The output goes first, so that no restart file is ever ahead of it.
      if (step > (earlier?.lastStep ?? 0)) this.files.publish();
      restarts.save(this.folder, records);
    }
  }

  private get seconds(): number {
    return this.records.step * this.run.model.timeStep;
  }

  /** The present fields, in the model's own memory, and the sea-level pressure. */
  private snapshot(): Snapshot {
    const { domain, state, outputLayout } = this.run.model;
    return {
      seconds: this.seconds,
      fields: { ...state.fields(outputLayout), PSEALVLC: seaLevelPressure(domain, state) },
    };
  }

  private stageOf(step: number): number {
    return Math.floor((step * STAGES) / this.plan.schedule.steps);
  }

  private keepForMaps({ seconds, fields }: Snapshot): void {
    const stage = this.stageOf(Math.round(seconds / this.run.model.timeStep));
    if (this.maps.has(stage)) return;
    const copies = Object.entries(fields).map(([name, { data, shape }]) => [name, ndarray(data.slice(), shape)]);
    this.maps.set(stage, { seconds, fields: Object.fromEntries(copies) });
  }

  private results(instability?: Instability): Outcome {
    const { step: steps, history, budgets } = this.records;
    return {
      summary: { steps, history, ...(this.keeper && { budgetRegion: this.keeper.region, budgets }), instability },
      report: forecastReport(this.run.weatherCase, [...this.maps.values()], history, budgets),
    };
  }
}
