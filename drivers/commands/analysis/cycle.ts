import { join } from "node:path";
import { METHODS } from "../../assimilation/method.js";
import { Minimisation, type SavedMinimisation } from "../../assimilation/minimisation.js";
import { describeDates } from "../../assimilation/observations/date-span.js";
import { FEEDBACK_FILE, writeFeedback } from "../../assimilation/observations/feedback/feedback.js";
import { describeScreening, screeningSummary } from "../../assimilation/observations/quality/screening.js";
import { pose, type Assimilation, type Request } from "../../assimilation/pose.js";
import { formatMinute, secondsAfter } from "../../common/dates.js";
import { InputError } from "../../common/errors.js";
import { progress } from "../../common/progress.js";
import { LATER_CYCLE } from "../../simulation/later-case.js";
import type { Run } from "../../simulation/run.js";
import type { StoragePlan } from "../../simulation/storage-plan.js";
import type { OutputFolder } from "../run/output-folder.js";
import { conclude, type Conclusion } from "./conclusion.js";
import { fingerprintOfInputs } from "./fingerprint.js";
import type { Inputs } from "./inputs.js";
import { minimiseInFolder } from "./minimise.js";
import { RestartFile } from "./restart.js";

/** One analysis with all its files: the whole run of a command, or one cycle of it. */
export class AnalysisCycle {
  readonly assimilation: Assimilation;
  readonly minimisation: Minimisation;
  readonly storage: StoragePlan;
  /** Empty unless there are several cycles. */
  readonly subfolder: string;
  readonly restartFile: RestartFile;

  /** Sets up the cost of the cycle `index`, counted from 0. Writes no file. */
  constructor(
    private readonly inputs: Inputs,
    readonly run: Run,
    private readonly request: Request,
    private readonly index: number,
  ) {
    this.assimilation = pose(run, request);
    this.minimisation = Minimisation.of(run, this.assimilation.problem);
    this.subfolder = run.settings.CYCLES > 1 ? `cycle-${String(index + 1).padStart(2, "0")}` : "";
    const given = {
      isTwin: inputs.truth !== undefined,
      hasOwnBackground: index > 0 || inputs.options.initial !== undefined,
    };
    const fingerprint = fingerprintOfInputs(request, this.assimilation, given);
    this.restartFile = new RestartFile(run, inputs.method, fingerprint, this.subfolder);
    this.storage = this.assimilation.problem.terms.run!.window.reserve();
  }

  /** One cycle of several may have nothing to do, but a whole run may not. */
  requireSomethingToFit(): void {
    const { weatherCase, model, settings } = this.run;
    const { steps, reports } = this.assimilation;
    const screening = this.inputs.truth ? undefined : reports?.screening;
    if (screening?.accepted.length === 0) {
      const seconds = this.inputs.window * model.timeStep;
      const opens = this.inputs.method === "3dvar" ? -seconds / 2 : 0;
      const [from, to] = [opens, opens + seconds].map((time) => formatMinute(secondsAfter(weatherCase.start, time)));
      const dates = describeDates(screening.rejected.map(({ observation }) => observation));
      throw new InputError(
        `No observation is left for the analysis of ${formatMinute(weatherCase.start)}. ${describeScreening(screening)}. ` +
          `The window is ${from} to ${to}, and the files hold ${dates}.`,
      );
    }
    if (steps > 0) return;
    if (settings.ADJUST_BDY)
      throw new InputError(`ADJUST_BDY = T needs an ${screening ? "observation" : "OBSTIME"} after the start.`);
    if (settings.ESTIMATE.length > 0 && !screening) throw new InputError("ESTIMATE needs an OBSTIME after the start.");
  }

  /** `record` is given entries for the summary as they become known. */
  async perform(
    folder: OutputFolder,
    record: (entries: object) => void,
    saved?: SavedMinimisation,
  ): Promise<Conclusion> {
    const { run, inputs, request, assimilation, minimisation, restartFile, subfolder } = this;
    const { reports } = assimilation;
    record({ weights: reports?.weights, storage: this.storage });
    if (reports && !inputs.truth) {
      progress(describeScreening(reports.screening));
      record({ observations: screeningSummary(reports.screening) });
    }

    const file = (name: string): string => join(subfolder, name);
    const common = {
      title: METHODS[inputs.method].title,
      attributes: this.index > 0 || inputs.startsLate ? LATER_CYCLE : {},
    };
    const stopped = await minimiseInFolder({ run, minimisation, restartFile, folder, file, common, record }, saved);
    const { feedback, summary, ...conclusion } = conclude(run, request, assimilation, minimisation, inputs.truth);
    if (feedback) writeFeedback(folder.file(file(FEEDBACK_FILE)), feedback);
    const advice = "To go on, repeat the command with --set RESTART=T.";
    const failure =
      stopped === "interrupted" ? `Interrupted after iteration ${minimisation.iteration}. ${advice}` : undefined;
    return { ...conclusion, summary: { stopped, ...summary }, failure };
  }
}
