/** Gives a block's backward sweep its local variables: their adjoints, and the values that they had. */
import { effectsOf, effectsOfBlock } from "../../analysis/effects.js";
import { reference, ZERO } from "../../ir/expressions.js";
import type { Allocate, Declare, Statement, Variable } from "../../ir/nodes.js";
import { addAll } from "../../ir/sets.js";
import { assign, declare } from "../../ir/statements.js";
import type { Reversal } from "./reversal.js";
import type { Storage, Sweeps } from "./saves.js";

const declarationsIn = (block: Statement[]): (Declare | Allocate)[] =>
  block.filter((statement) => statement.kind === "declare" || statement.kind === "allocate");

/** The adjoint of a local starts from zero. */
export function declareAdjoints({ instance }: Reversal, { forward, backward }: Sweeps): Sweeps {
  const { mentions } = effectsOfBlock(backward);
  const adjoints = declarationsIn(forward).flatMap((statement): Statement[] => {
    const variable = instance.differentiation.shadowOf(statement.variable);
    if (!mentions.has(variable)) return [];
    return [statement.kind === "allocate" ? { ...statement, variable } : declare(variable, ZERO)];
  });
  return { forward, backward: [...adjoints, ...backward] };
}

/** Each local that the backward sweep uses is computed again if that is cheap, else hoisted or put on the tape. */
export function carryLocals(
  reversal: Reversal,
  sweeps: Sweeps,
  required: Set<Variable>,
  storage: Storage,
): Sweeps & { hoisted: Statement[] } {
  const wanted = effectsOfBlock(sweeps.backward).mentions;
  const [saves, prelude]: Statement[][] = [[], []];
  const hoisted = new Set<Variable>();
  for (const statement of declarationsIn(sweeps.forward).reverse()) {
    const { variable } = statement;
    const holdsItsValue = required.delete(variable) || !reversal.mutated.has(variable);
    if (!wanted.has(variable)) continue;
    if (statement.kind === "allocate" || reversal.reproducible.has(variable)) {
      addAll(wanted, effectsOf(statement).mentions);
      if (statement.kind === "allocate") saves.push({ kind: "keep", variable });
      prelude.push(statement.kind === "allocate" ? { ...statement, fromTape: true } : statement);
    } else if (!holdsItsValue) prelude.push(declare(variable));
    else if (storage === "scope") hoisted.add(variable);
    else {
      saves.push({ kind: "push", value: reference(variable) });
      prelude.push({ ...declare(variable), fromTape: true });
    }
  }
  // A hoisted local now belongs to the enclosing block, which must carry its value in turn.
  addAll(required, hoisted);
  const forward = sweeps.forward.flatMap((statement): Statement[] => {
    if (statement.kind !== "declare" || !hoisted.has(statement.variable)) return [statement];
    return statement.value ? [{ ...assign(statement.variable, statement.value), site: statement.site }] : [];
  });
  return {
    hoisted: [...hoisted].reverse().map((variable) => declare(variable)),
    forward: [...forward, ...saves],
    backward: [...prelude.reverse(), ...sweeps.backward],
  };
}
