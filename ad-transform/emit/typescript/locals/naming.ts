/** What follows an array's name in that of a stand-in: `_here` for `[k, y, x]`, `_kp1_xm1` for `[k + 1, y, x - 1]`. */
import { asVariable, splitOffset } from "../../../ir/expressions.js";
import type { Variable } from "../../../ir/nodes.js";
import type { StandIn } from "./elements.js";

export function endingFor({ element, isSum }: StandIn, counters: ReadonlySet<Variable>): string {
  const parts = element.subscripts.flatMap((subscript) => {
    const [core, offset] = splitOffset(subscript);
    const variable = asVariable(core);
    if (!core) return [`at${offset}`];
    if (offset === 0) return variable && !counters.has(variable) ? [variable.name] : [];
    return [`${variable?.name ?? ""}${offset > 0 ? "p" : "m"}${Math.abs(offset)}`];
  });
  return `_${parts.join("_") || "here"}${isSum ? "_sum" : ""}`;
}
