/** The feedback file: every observation that was read, with its fate, as a plain CSV table. */
import { CsvError, parse } from "csv-parse/sync";
import { InputError } from "../../../common/errors.js";
import { writeFileAtomically } from "../../../common/files/atomic-file.js";
import { readLargeText } from "../files/read.js";
import { cellsOf, csvText, HEADINGS, NUMBER_HEADINGS } from "../files/write-csv.js";
import type { Observation } from "../observation.js";
import type { Screening } from "../quality/screening.js";

export const FEEDBACK_FILE = "feedback.csv";
/** Stands in a column, so that the file needs no comment line and no option to open. */
const VERSION = 1;
const ACCEPTED = "accepted";
const ALL_HEADINGS = [...HEADINGS, "status", "background", "analysis", "omb", "oma", "version"];

export interface FeedbackRow {
  observation: Observation;
  /** Why it was rejected, if it was. */
  reason?: string;
  /** Its simulated values. */
  background?: number;
  analysis?: number;
}

/** The accepted observations in the order of the observer, and then the rejected. */
export type Feedback = FeedbackRow[];

export function feedbackOf({ accepted, background, rejected }: Screening, analysis: ArrayLike<number>): Feedback {
  return [
    ...accepted.map((observation, n) => ({ observation, background: background[n], analysis: analysis[n] })),
    ...rejected,
  ];
}

export function writeFeedback(path: string, feedback: Feedback): void {
  const rows = feedback.map(({ observation, reason = ACCEPTED, background = NaN, analysis = NaN }) => {
    const { value } = observation;
    return [...cellsOf(observation), reason, background, analysis, value - background, value - analysis, VERSION];
  });
  writeFileAtomically(path, csvText([ALL_HEADINGS, ...rows]));
}

export function readFeedback(path: string): Feedback {
  const refuse = (problem: string): never => {
    throw new InputError(`${path}: ${problem}`);
  };
  const columns = (headings: string[]): string[] =>
    ALL_HEADINGS.every((heading) => headings.includes(heading)) ? headings : refuse("is not a feedback file");
  let records: Record<string, string>[];
  try {
    records = parse(readLargeText(path), { columns, skip_empty_lines: true });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    return refuse(`is not a whole feedback file: line ${error.lines} is damaged`);
  }
  return records.map((record) => {
    const { kind, platform, station, channel, time, status, version } = record;
    if (Number(version) !== VERSION)
      refuse(`is a feedback file of version ${version}, and this mm5ad reads version ${VERSION}`);
    const numbers = (headings: Record<string, string>): object =>
      Object.fromEntries(
        Object.entries(headings)
          .filter(([, heading]) => record[heading] !== "")
          .map(([name, heading]) => {
            const value = Number(record[heading]);
            return [name, Number.isFinite(value) ? value : refuse(`${heading} "${record[heading]}" is not a number`)];
          }),
      );
    const required = { kind, platform, station, date: new Date(time), latitude: NaN, longitude: NaN, value: NaN };
    return {
      observation: { ...required, ...(channel && { channel }), ...numbers(NUMBER_HEADINGS) },
      ...(status !== ACCEPTED && { reason: status }),
      ...numbers({ background: "background", analysis: "analysis" }),
    };
  });
}
