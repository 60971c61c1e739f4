/** The fit of the background and of the analysis to the accepted observations. */
import { groupBy } from "../../../common/group-by.js";
import type { Feedback, FeedbackRow } from "./feedback.js";

/** Of observed minus simulated values, in their own units. */
interface Moments {
  mean: number;
  rms: number;
}

export interface Departures {
  count: number;
  /** The rms of the observations' errors. */
  error: number;
  background: Moments;
  analysis: Moments;
}

export type Used = Required<Pick<FeedbackRow, "observation" | "background" | "analysis">>;

export const usedIn = (feedback: Feedback): Used[] => feedback.filter((row): row is Used => row.reason === undefined);

function momentsOf(values: number[]): Moments {
  const average = (term: (value: number) => number): number =>
    values.reduce((sum, value) => sum + term(value), 0) / values.length;
  return { mean: average((value) => value), rms: Math.sqrt(average((value) => value * value)) };
}

export function departuresOf(rows: Used[]): Departures {
  return {
    count: rows.length,
    error: momentsOf(rows.map(({ observation }) => observation.error!)).rms,
    background: momentsOf(rows.map(({ observation, background }) => observation.value - background)),
    analysis: momentsOf(rows.map(({ observation, analysis }) => observation.value - analysis)),
  };
}

export function departuresByKind(feedback: Feedback): Record<string, Departures> {
  const kinds = [...groupBy(usedIn(feedback), ({ observation }) => observation.kind)];
  return Object.fromEntries(kinds.map(([kind, rows]) => [kind, departuresOf(rows)]));
}
