/** The adjoint of an entry point, which runs both sweeps. */
import { effectsOfRoutine } from "../../analysis/effects.js";
import type { Routine, Statement } from "../../ir/nodes.js";
import { isEmpty } from "../../ir/statements.js";
import { removeDeadCode } from "../../optimize/dead-code.js";
import type { Instance } from "../instances.js";
import { reversalOf } from "./reversal.js";
import { adjointRoutine } from "./routines.js";
import { SweepWriter } from "./sweeps.js";

function headed(heading: string, block: Statement[]): Statement[] {
  const [first, ...rest] = block;
  if (first?.kind === "comment") return [{ kind: "comment", text: `${heading}\n${first.text}` }, ...rest];
  return [{ kind: "comment", text: heading }, ...block];
}

export function adjointOfEntry(instance: Instance): Routine {
  const reversal = reversalOf(instance);
  const { forward, backward } = new SweepWriter(reversal, reversal.liveness(new Set())).together(
    reversal.body,
    new Set(),
  );
  const works = !isEmpty(forward.filter((statement) => statement.kind !== "declare" && statement.kind !== "allocate"));
  const sweeps = works
    ? [...headed("Forward sweep.", forward), ...headed("Backward sweep.", backward)]
    : [...forward, ...backward];
  const adjoint = adjointRoutine(instance, sweeps);
  return removeDeadCode(
    adjoint,
    [...effectsOfRoutine(adjoint).writes].filter((variable) => variable.derivativeOf),
  );
}
