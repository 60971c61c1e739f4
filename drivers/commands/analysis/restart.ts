/** Saves a minimisation, and takes it up again. */
import { existsSync } from "node:fs";
import { isAbsolute, join, relative, resolve, sep } from "node:path";
import type { Method } from "../../assimilation/method.js";
import { limitOf, type SavedMinimisation } from "../../assimilation/minimisation.js";
import { createFrame } from "../../cases/frame.js";
import { InputError } from "../../common/errors.js";
import { progress } from "../../common/progress.js";
import { digest, readRestartFile, writeRestartFile } from "../../formats/restart-file.js";
import type { Experiment, Fingerprint } from "../../formats/restart-file.js";
import { fingerprintOf } from "../../simulation/fingerprint.js";
import { OPARAM } from "../../simulation/settings/groups/output.js";
import type { CommandRun } from "../run/command-run.js";
import { folderToResume, summaryIn, type OutputFolder } from "../run/output-folder.js";

const FILE = "minimiser.restart";

/** The settings that have no bearing on the iterates, and BG_TERM, which shows in the fingerprint of the inputs. */
const FREE = [
  ...(["RESTART", "ITREND", "OUTER_LOOPS", "CYCLES", "MSSPATH", "MSS_INTV", "IFWDRUN", "TIMAX", "BG_TERM"] as const),
  ...(Object.keys(OPARAM) as (keyof typeof OPARAM)[]),
];

export class RestartFile {
  private readonly experiment: Experiment;

  /** `inputs` stands for all that the user gave besides the case and the settings. `cycle` names a sub-folder. */
  constructor(
    private readonly run: CommandRun,
    command: Method,
    inputs: Fingerprint,
    private readonly cycle = "",
  ) {
    const frame = createFrame(run.weatherCase.domain.pStar.shape);
    const fingerprint = {
      ...fingerprintOf(run, FREE),
      ...(run.settings.ADJUST_BDY && { "order of the boundary points": digest(frame.y, frame.x) }),
      ...inputs,
    };
    this.experiment = { command, fingerprint };
  }

  /** What RESTART resumes. Returns nothing if the run is to start from the guess. */
  read(): SavedMinimisation | undefined {
    const { options, settings } = this.run;
    const { command } = this.experiment;
    if (settings.IFVERIGR) return undefined;
    const directory = folderToResume(command, options.out);
    const path = this.pathFrom(directory);
    if (!settings.RESTART) {
      // Within its own folder a run is guarded already.
      if (nameWithin(directory, path) || options.overwrite || !existsSync(path)) return undefined;
      throw new InputError(`${path} is another run's. Set RESTART = T or another MSSPATH, or add --overwrite.`);
    }
    if (existsSync(path)) return this.load(path);
    if (!this.endedBeforeSaving(directory)) {
      throw new InputError(`RESTART = T, but there is no ${path}. Give the --out and MSSPATH of the run to resume.`);
    }
    progress(`The run in ${directory} ended before its first iteration, so it starts again.`);
    return undefined;
  }

  /** Whether the run in `directory` left anything for RESTART to take up. */
  canRestart(directory: string): boolean {
    return !this.run.settings.IFVERIGR && (existsSync(this.pathFrom(directory)) || this.endedBeforeSaving(directory));
  }

  /** For a later cycle, which may not have begun, or may have had another background. Then it starts afresh. */
  readIfValid(folder: OutputFolder): SavedMinimisation | undefined {
    const path = this.pathFrom(folder.directory);
    if (!this.run.settings.RESTART || !existsSync(path)) return undefined;
    try {
      return this.load(path);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      progress(`This cycle starts again. ${error.message}`);
      return undefined;
    }
  }

  write(folder: OutputFolder, saved: SavedMinimisation): void {
    const path = this.pathFrom(folder.directory);
    const name = nameWithin(folder.directory, path);
    writeRestartFile(name ? folder.file(name) : path, this.experiment, saved);
  }

  private load(path: string): SavedMinimisation {
    const { settings } = this.run;
    const limit = limitOf(settings);
    const saved = readRestartFile<SavedMinimisation["header"]>(path, this.experiment);
    const iteration = saved.header.iterations.length - 1;
    if (iteration > settings[limit]) {
      throw new InputError(`${limit} = ${settings[limit]}, but ${path} is already at iteration ${iteration}.`);
    }
    progress(`Resuming after iteration ${iteration}, from ${path}`);
    return saved;
  }

  private pathFrom(directory: string): string {
    return resolve(directory, this.run.settings.MSSPATH, this.cycle, FILE);
  }

  private endedBeforeSaving(directory: string): boolean {
    const summary = summaryIn(directory);
    const iterated = existsSync(join(directory, this.cycle, "ITER.0001.nc"));
    return summary?.command === this.experiment.command && summary.status !== "done" && !iterated;
  }
}

function nameWithin(directory: string, path: string): string | undefined {
  const name = relative(directory, path);
  return name.startsWith(`..${sep}`) || isAbsolute(name) ? undefined : name;
}
