/** The files that take a forecast's fields: one of each format, or with BUFFRQ a numbered series. */
import { readdirSync } from "node:fs";
import { join } from "node:path";
import type { FieldWriter, Snapshot } from "../../cases/output.js";
import { formatDuration } from "../../common/dates.js";
import { InputError } from "../../common/errors.js";
import { createMm5Output } from "../../formats/mm5/output.js";
import { createNetcdf, netcdfTimes, readNetcdf } from "../../formats/netcdf/writer.js";
import type { Run } from "../../simulation/run.js";
import type { OutputFolder } from "../run/output-folder.js";
import type { Schedule } from "./schedule.js";

export type Format = "netcdf" | "mm5";

export const NETCDF_FILES = /^forecast(\.\d+)?\.nc$/;
export const MM5_FILES = /^MMOUT_DOMAIN1(_\d+)?$/;

const suffix = (separator: string, number?: number): string =>
  number === undefined ? "" : separator + String(number).padStart(2, "0");
const netcdfName = (number?: number): string => `forecast${suffix(".", number)}.nc`;
const stepOf = ({ model }: Run, seconds: number): number => Math.round(seconds / model.timeStep);

export class OutputFiles {
  private open?: { number?: number; writers: FieldWriter[]; publish(): void };

  constructor(
    private readonly run: Run,
    private readonly schedule: Schedule,
    private readonly folder: OutputFolder,
    private readonly format: Format,
  ) {}

  async append({ seconds, fields }: Snapshot): Promise<void> {
    const number = this.schedule.fileNumber(stepOf(this.run, seconds));
    if (this.open?.number !== number) this.close();
    this.open ??= await this.begin(number);
    for (const writer of this.open.writers) writer.append(seconds, fields);
  }

  /** Puts the netCDF output so far in place, where it outlasts a kill. A restart makes both formats again from it. */
  publish(): void {
    this.open?.publish();
  }

  close(): void {
    for (const writer of this.open?.writers ?? []) writer.close();
    this.open = undefined;
  }

  /** Drops all that is not yet in place. */
  discard(): void {
    for (const writer of this.open?.writers ?? []) writer.discard();
    this.open = undefined;
  }

  private async begin(number?: number): Promise<NonNullable<OutputFiles["open"]>> {
    const { weatherCase, settings } = this.run;
    const netcdf = await createNetcdf(this.folder.file(netcdfName(number)), weatherCase, { title: "MM5 forecast" });
    const writers: FieldWriter[] = [netcdf];
    if (this.format === "mm5") {
      writers.push(createMm5Output(this.folder.file(`MMOUT_DOMAIN1${suffix("_", number)}`), weatherCase, settings));
    }
    return { number, writers, publish: netcdf.publish };
  }
}

/** The netCDF files that a restart writes again and extends, in order of time, and the last step that they hold. */
export interface EarlierOutput {
  paths: string[];
  lastStep: number;
}

/** Refuses a restart from `step` that would not write again all that the files in `directory` hold. */
export async function earlierOutput(
  run: Run,
  schedule: Schedule,
  directory: string,
  step: number,
): Promise<EarlierOutput | undefined> {
  const { IFTAPE, TAPFRQ } = run.settings;
  if (!IFTAPE) return undefined;
  const names = readdirSync(directory).filter((name) => NETCDF_FILES.test(name));
  names.sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
  let lastStep = -1;
  for (const name of names) {
    const path = join(directory, name);
    for (const { seconds } of (await readNetcdf(path, () => false)).times) {
      const held = (lastStep = stepOf(run, seconds));
      const isWrittenAgain = held <= step || (held <= schedule.steps && schedule.isDue(held, TAPFRQ));
      if (isWrittenAgain && netcdfName(schedule.fileNumber(held)) === name) continue;
      throw new InputError(
        `${path} holds output for ${formatDuration(seconds)}, which this restart would not put there again. ` +
          "Keep TIMAX, TAPFRQ and BUFFRQ as they were, or go on in a new --out with --restart FILE.",
      );
    }
  }
  return lastStep < 0 ? undefined : { paths: names.map((name) => join(directory, name)), lastStep };
}

/** The times in these files up to `seconds`, one by one. */
export async function* timesUpTo(seconds: number, paths: string[]): AsyncGenerator<Snapshot> {
  for (const path of paths) {
    for await (const snapshot of netcdfTimes(path)) {
      if (snapshot.seconds > seconds) return;
      yield snapshot;
    }
  }
}
