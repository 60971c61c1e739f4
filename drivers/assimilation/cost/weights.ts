/** The weights of the indirect kinds: ICOEFFNT, WEIGHT2 and WEIGHT3. */
import { InputError } from "../../common/errors.js";
import type { Settings } from "../../simulation/settings/settings.js";
import { kindOf } from "../observations/kinds.js";

export function requireOneSourceOfWeights(settings: Settings): void {
  const given = (["WEIGHT2", "WEIGHT3"] as const).find((name) => settings[name] !== 1);
  if (given && settings.ICOEFFNT === 0) {
    throw new InputError(`ICOEFFNT = 0 chooses the weights itself, and would ignore ${given}. Set ICOEFFNT = 1.`);
  }
}

/**
 * The factor on each indirect kind's term. `costs` are those of the guess without weights, by kind, and `gridded` that
 * of any direct observations on the grid. Balancing makes each indirect term as large as all direct ones together,
 * or, where there are none, as the mean of the indirect ones.
 */
export function indirectWeights(
  { ICOEFFNT, WEIGHT2, WEIGHT3 }: Settings,
  costs: Record<string, number>,
  gridded = 0,
): Record<string, number> {
  const indirect = Object.keys(costs).filter((kind) => kindOf(kind).times !== "OBSTIME");
  const direct = Object.keys(costs).filter((kind) => !indirect.includes(kind));
  const total = (kinds: string[]): number => kinds.reduce((sum, kind) => sum + costs[kind], 0);
  const target = gridded + total(direct) || total(indirect) / indirect.length;
  const weightOf = (kind: string): number => {
    if (ICOEFFNT === 1) return kindOf(kind).times === "OBSTIME2" ? WEIGHT2 : WEIGHT3;
    return costs[kind] > 0 ? target / costs[kind] : 1;
  };
  return Object.fromEntries(indirect.map((kind) => [kind, weightOf(kind)]));
}
