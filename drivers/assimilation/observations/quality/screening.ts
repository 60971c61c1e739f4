/** What quality control gives, and its counts. */
import { groupBy } from "../../../common/group-by.js";
import type { Observation } from "../observation.js";

/** An observation that the model can simulate, with its error settled. */
export interface Candidate {
  observation: Observation & { error: number };
  background: number;
}

/** Whatever the report lacked is NaN, or an invalid date. */
export interface Rejection {
  observation: Observation;
  reason: string;
  background?: number;
}

export interface Screening {
  accepted: Candidate["observation"][];
  /** The background's value for each of those. */
  background: Float64Array;
  rejected: Rejection[];
}

interface Counts {
  read: number;
  accepted: number;
  /** By reason, the commonest first. */
  rejected: Record<string, number>;
}

/** Of observations with their reasons, which the accepted lack. */
export function countsOf(outcomes: { reason?: string }[]): Counts {
  const groups = groupBy(outcomes, ({ reason }) => reason);
  const rejected = [...groups].filter(([reason]) => reason).map(([reason, { length }]) => [reason, length] as const);
  return {
    read: outcomes.length,
    accepted: groups.get(undefined)?.length ?? 0,
    rejected: Object.fromEntries(rejected.sort(([, a], [, b]) => b - a)),
  };
}

export function screeningSummary({ accepted, rejected }: Screening): Counts & { byKind: Record<string, Counts> } {
  const outcomes = [...accepted.map((observation) => ({ observation, reason: undefined })), ...rejected];
  const kinds = [...groupBy(outcomes, ({ observation }) => observation.kind || "none")];
  return { ...countsOf(outcomes), byKind: Object.fromEntries(kinds.map(([kind, group]) => [kind, countsOf(group)])) };
}

/** "40 of 52 observations accepted; rejected: 10 outside the domain, 2 duplicate" */
export function describeScreening(screening: Screening): string {
  const { read, accepted, rejected } = screeningSummary(screening);
  const reasons = Object.entries(rejected).map(([reason, count]) => `${count} ${reason}`);
  return `${accepted} of ${read} observations accepted${accepted < read ? `; rejected: ${reasons.join(", ")}` : ""}`;
}
