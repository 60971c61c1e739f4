/** The feedback file: every observation that was read, with its fate, as a plain CSV table. */
import { writeFileAtomically } from "../../../common/files/atomic-file.js";
import { cellsOf, csvText, HEADINGS } from "../files/write-csv.js";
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
