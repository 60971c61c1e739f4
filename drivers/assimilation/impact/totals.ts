import { groupBy } from "../../common/group-by.js";
import type { Observation } from "../observations/observation.js";

export interface ImpactRow {
  observation: Observation;
  /** J/kg */
  impact: number;
}

export interface Total {
  count: number;
  impact: number;
  /** The share of the observations that lowered the error. */
  beneficial: number;
}

/** The greatest gain first. Observations without a key are left out. */
export function totalsBy(
  rows: ImpactRow[],
  keyOf: (observation: Observation) => string | number | undefined,
): Record<string, Total> {
  const groups = groupBy(rows, ({ observation }) => keyOf(observation));
  groups.delete(undefined);
  const totals = [...groups].map(([key, some]) => {
    const impact = some.reduce((sum, row) => sum + row.impact, 0);
    const beneficial = some.filter((row) => row.impact < 0).length / some.length;
    return [key, { count: some.length, impact, beneficial }] as const;
  });
  return Object.fromEntries(totals.sort(([, a], [, b]) => a.impact - b.impact));
}
