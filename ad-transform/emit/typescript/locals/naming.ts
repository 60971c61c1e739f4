/** What follows an array's name in that of a stand-in: `_here` for `[k, y, x]`, `_kp1_xm1` for `[k + 1, y, x - 1]`. */
import { asVariable, splitOffset } from "../../../ir/expressions.js";
import type { Reference, Variable } from "../../../ir/nodes.js";

export function endingFor({ subscripts }: Reference, counters: ReadonlySet<Variable>): string {
  const parts = subscripts.flatMap((subscript) => {
    const [core, offset] = splitOffset(subscript);
    const variable = asVariable(core);
    if (!core) return [String(offset)];
    if (offset === 0) return variable && !counters.has(variable) ? [variable.name] : [];
    return [`${variable?.name ?? ""}${offset > 0 ? "p" : "m"}${Math.abs(offset)}`];
  });
  return `_${parts.join("_") || "here"}`;
}
