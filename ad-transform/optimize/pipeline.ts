/** The order of the passes. */
import { resolveAliases } from "../analysis/aliasing.js";
import { withJacobian } from "../derive/roots/jacobian.js";
import type { Routine } from "../ir/nodes.js";
import { throughCalls } from "../ir/program.js";
import { rewriteExpressions } from "../ir/statements.js";
import { findCountedLoops } from "./counted-loops.js";
import { removeDeadCode } from "./dead-code.js";
import { sinkDeclarations } from "./declarations.js";
import { inlineCalls } from "./inline.js";
import { inferIntegers } from "./integers.js";
import { narrowScopes } from "./scopes.js";
import { propagate } from "./propagate.js";
import { removeExits } from "./structure.js";
import { foldTemporaries } from "./temporaries.js";

/** Cleans up without changing any value. */
function tidy(routine: Routine): Routine {
  const live = removeDeadCode(routine);
  const simplified = removeDeadCode({ ...live, body: propagate(sinkDeclarations(live.body)) });
  return { ...simplified, body: foldTemporaries(simplified.body) };
}

export const tidyCalls: (routine: Routine) => Routine = throughCalls(tidy);

const normalizeCalls: (routine: Routine) => Routine = throughCalls((routine) => {
  const structured = inlineCalls(removeExits(routine.body));
  const body = findCountedLoops(inferIntegers(narrowScopes({ ...routine, body: structured })));
  const rule = routine.rule && { tangent: normalize(routine.rule.tangent), adjoint: normalize(routine.rule.adjoint) };
  return withJacobian(tidy({ ...routine, body, rule }), normalize);
});

/** From what the front end gives to what the analyses expect: no aliases, no exits, counted loops, typed integers. */
export function normalize(routine: Routine): Routine {
  return normalizeCalls(resolveAliases(routine));
}

/** Drops the marks that only differentiation reads. */
export const withoutMarks: (routine: Routine) => Routine = throughCalls((routine) => {
  const body = rewriteExpressions(routine.body, (node) =>
    node.kind === "operation" && (node.operator === "stopGradient" || node.operator === "linearized")
      ? node.operands[0]
      : node,
  );
  return tidy({ ...routine, body });
});
