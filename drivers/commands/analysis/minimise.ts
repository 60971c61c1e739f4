/** The loop of iterations, with the files that it leaves behind. */
import { largestMagnitude } from "../../algebra/arrays.js";
import type { Vector } from "../../algebra/vector.js";
import { limitOf, type Minimisation, type SavedMinimisation } from "../../assimilation/minimisation.js";
import { counted, progress } from "../../common/progress.js";
import { writeControlFile, type ControlFileOptions } from "../../simulation/control-file.js";
import type { Run } from "../../simulation/run.js";
import type { Part } from "../../simulation/vectors.js";
import type { OutputFolder } from "../run/output-folder.js";
import { interruptibly } from "./interruption.js";
import type { RestartFile } from "./restart.js";

export const ANALYSIS_FILE = "LAST.nc";
/** The names of all files that a minimisation writes. */
export const MINIMISER_FILES = /^((ITER|GRAD)\.\d+|LAST)\.nc$|minimiser\.restart$/;

interface Task {
  run: Run;
  minimisation: Minimisation;
  restartFile: RestartFile;
  folder: OutputFolder;
  /** A file's name within the folder, since each cycle has a sub-folder. */
  file(name: string): string;
  /** What all its netCDF files have in common. The title is the method's name. */
  common: Required<Pick<ControlFileOptions, "title" | "attributes">>;
  /** Is given the summary's entries after each iteration. */
  record(entries: object): void;
}

type Stop = `${ReturnType<typeof limitOf>} reached` | "no step lowers the cost" | "interrupted";

/** Iterates from the background, or from where an earlier run got to. Whatever stops it, the state is saved. */
export function minimiseInFolder(task: Task, saved?: SavedMinimisation): Promise<Stop> {
  const { run, minimisation, restartFile, folder, file, common } = task;
  const { problem } = minimisation;
  const limit = limitOf(run.settings);
  const ownParts = ownPartsOf(run, problem.background);

  function write(name: string, vector: Vector, { title, ...options }: ControlFileOptions): Promise<void> {
    const { iteration, present } = minimisation;
    const attributes = { ...common.attributes, iteration, cost: present.evaluation.cost };
    const contents = { ...ownParts, ...options, title: `${common.title} ${title}`, attributes };
    return writeControlFile(folder.file(file(name)), run, vector, contents);
  }

  async function writeIterate(): Promise<void> {
    const [iterate, gradient] = ["ITER", "GRAD"].map(
      (kind) => `${kind}.${String(minimisation.iteration).padStart(4, "0")}.nc`,
    );
    folder.announce(file(iterate), file(gradient));
    await write(iterate, minimisation.control, { title: "iterate" });
    await write(gradient, minimisation.present.evaluation.controlGradient, {
      title: "gradient",
      parameters: problem.parameters.length > 0,
      gradientOf: { name: "cost", units: "1" },
    });
  }

  function log(): void {
    const { iterations, iteration } = minimisation;
    const { cost, gradientNorm } = iterations[iteration];
    task.record({ iterations });
    const count = `${iteration}/${run.settings[limit]}`.padStart(7);
    progress(`iteration ${count}  cost ${cost.toExponential(4)}  gradient norm ${gradientNorm.toExponential(4)}`);
  }

  return interruptibly(async (isInterrupted) => {
    minimisation.start(saved);
    let lastSaved = saved && minimisation.iteration;
    const save = (): void => {
      if (lastSaved !== minimisation.iteration) restartFile.write(folder, minimisation.save());
      lastSaved = minimisation.iteration;
    };
    save();
    log();
    let stopped: Stop | undefined;
    for (const done of counted("Minimisation", run.settings[limit], minimisation.iteration)) {
      if (await isInterrupted()) stopped = "interrupted";
      else if (!minimisation.advance()) stopped = "no step lowers the cost";
      if (stopped) break;
      await writeIterate();
      log();
      if ((done + 1) % run.settings.MSS_INTV === 0) save();
    }
    stopped ??= `${limit} reached`;
    save();
    if (stopped !== "interrupted") await write(ANALYSIS_FILE, minimisation.control, { title: "analysis" });
    progress(`Stopped: ${stopped}.`);
    return stopped;
  });
}

/** The parts of a control, besides the initial fields, that need not be the case's. Its files must hold them. */
function ownPartsOf({ model, settings }: Run, background: Vector): Record<"boundaries" | "parameters", boolean> {
  const change = background.minus(model.control);
  const isChanged = (kind: Part["kind"]): boolean =>
    model.controlLayout.ofKind(kind).some(({ name }) => largestMagnitude(change.values(name)) > 0);
  return {
    boundaries: settings.ADJUST_BDY || isChanged("boundary"),
    parameters: settings.ESTIMATE.length > 0 || isChanged("parameter"),
  };
}
