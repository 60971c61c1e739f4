import type { Method } from "../../assimilation/method.js";
import { InputError } from "../../common/errors.js";
import type { Settings } from "../../simulation/settings/settings.js";
import { refuseWithReports } from "./analysis-options.js";

/** Impacts are those of one analysis of the initial state, made here and now. */
export function requireOneAnalysis(method: Method, settings: Settings): void {
  const { CYCLES, ESTIMATE, IFVERIGR, RESTART, IFREST } = settings;
  const inUse = { CYCLES: CYCLES > 1, ESTIMATE: ESTIMATE.length > 0, IFVERIGR, RESTART, IFREST };
  const [name] = Object.entries(inUse).find(([, isSet]) => isSet) ?? [];
  if (name) throw new InputError(`This command analyses the initial state once, from the start: leave out ${name}.`);
  refuseWithReports(method, settings, { reports: [], gridded: [] });
}
