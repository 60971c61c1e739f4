/** What every command that runs the model does last. */
import { RunError } from "../../common/errors.js";
import { formatSize, peakMemory } from "../../common/memory.js";
import { progress } from "../../common/progress.js";
import { html, type Html } from "../../reports/html.js";
import type { Run, RunOptions } from "../../simulation/run.js";
import type { FolderRequest, OutputFolder } from "./output-folder.js";
import { caseSummary, describeCase, publishReport, recordRun, REPORT } from "./recorded-run.js";

export interface CommandOptions extends RunOptions {
  out?: string;
  overwrite?: boolean;
}

export type CommandRun = Run<CommandOptions>;

interface Job extends Pick<FolderRequest, "canRestart"> {
  command: string;
  title: string;
  /** Matches the names of the files that it writes besides the summary and the report. */
  files?: RegExp;
  /** Goes on in the folder of an earlier run, which `folderToResume` names, and keeps its files. */
  resume?: boolean;
  perform(folder: OutputFolder): Outcome | Promise<Outcome>;
}

export interface Outcome {
  summary: object;
  report: Html;
  /** Why the run counts as failed, though it has results to show. */
  failure?: string;
}

/** Does the job in a folder of its own, and leaves a summary and a report there whether it succeeds or fails. */
export async function runCommand({ options, weatherCase, settings, model }: CommandRun, job: Job): Promise<void> {
  const { command, title, files, resume, canRestart } = job;
  const { backend, threads } = model;
  const subtitle = `${describeCase(weatherCase)}, ${backend} back end`;
  const heading = { title, subtitle, settings };
  const outcome = await recordRun(
    {
      ...options,
      command,
      resume,
      canRestart,
      writes: (file) => file === REPORT || Boolean(files?.test(file)),
      summary: { case: caseSummary(weatherCase), backend, threads, settings },
      onFailure: (folder, failure) => publishReport(folder, { ...heading, failure, body: html`` }),
    },
    async (folder) => {
      progress(`${title}: ${subtitle}`);
      const outcome = await job.perform(folder);
      publishReport(folder, { ...heading, failure: outcome.failure, body: outcome.report }, outcome.summary);
      return outcome;
    },
  );
  const peak = peakMemory();
  if (peak > (options.memory ?? Infinity)) progress(`The whole process took ${formatSize(peak)}, more than --memory.`);
  if (outcome.failure) throw new RunError(outcome.failure);
}
