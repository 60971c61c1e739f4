/** An element that every trip reads is fetched before the loop, and one that the last trip read is handed on. */
import { effectsOf } from "../../../analysis/effects.js";
import { keyOf, reference } from "../../../ir/expressions.js";
import type { Expression, Statement, Variable } from "../../../ir/nodes.js";
import { assign, declare, rewriteStatements } from "../../../ir/statements.js";
import { certainReads, replaceReads, standIn } from "./elements.js";
import { elementAt, tracksOf, varyingIn, type Framed } from "./tracks.js";

export function carryReads(framed: Framed): Framed {
  const { loop } = framed;
  const varying = varyingIn(loop);
  const reads = loop.body.flatMap(certainReads).filter(({ variable }) => !varying.has(variable));
  const holders = new Map<string, Expression>();
  const leading = new Map<Variable, Statement>();
  const [before, handovers]: Statement[][] = [[], []];
  for (const { elements, axis } of tracksOf(reads, loop, varying)) {
    if (axis !== undefined && elements.length === 1) continue;
    const locals = elements.map(standIn);
    locals.forEach((local, place) => {
      const { element } = local;
      holders.set(keyOf(element), reference(local));
      if (axis === undefined) before.push(declare(local, element));
      else if (place === locals.length - 1) leading.set(local, declare(local, element));
      else {
        before.push(declare(local, elementAt(element, axis, loop.from)));
        handovers.push(assign(local, reference(locals[place + 1])));
      }
    });
  }
  if (holders.size === 0) return framed;
  const body = rewriteStatements(loop.body, (statement) => replaceReads(statement, holders)).flatMap((statement) => {
    const firstUses = [...effectsOf(statement).reads].filter((variable) => leading.has(variable));
    const loads = firstUses.map((variable) => leading.get(variable)!);
    for (const variable of firstUses) leading.delete(variable);
    return [...loads, statement];
  });
  return {
    ...framed,
    before: [...framed.before, ...before],
    loop: { ...loop, body: [...body, ...handovers] },
    needsTrip: framed.needsTrip || handovers.length > 0,
  };
}
