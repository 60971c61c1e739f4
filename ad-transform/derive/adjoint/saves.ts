/** A pair of sweeps, and the simplest one: values are saved going forward, and put back going backward. */
import { reference } from "../../ir/expressions.js";
import type { Reference, Span, Statement, Variable } from "../../ir/nodes.js";
import { assign, declare } from "../../ir/statements.js";

export interface Sweeps {
  forward: Statement[];
  backward: Statement[];
}

/** Where the backward sweep finds the forward sweep's scalars: still in scope, or on the tape. */
export type Storage = "scope" | "tape";

/** The sweeps of one thing done after another. */
export function sequence(parts: Sweeps[]): Sweeps {
  return {
    forward: parts.flatMap(({ forward }) => forward),
    backward: parts.toReversed().flatMap(({ backward }) => backward),
  };
}

export function saveValue(target: Reference, storage: Storage): Sweeps {
  if (storage === "tape") return { forward: [{ kind: "push", value: target }], backward: [{ kind: "pop", target }] };
  const old: Variable = { name: `${target.variable.name}Before`, type: target.variable.type };
  return { forward: [declare(old, target)], backward: [assign(target, reference(old))] };
}

/** Saves scalars, and of each array the given boxes or else all of it. */
export function saveVariables(
  variables: Iterable<Variable>,
  storage: Storage,
  boxes: (array: Variable) => Span[][] = () => [[]],
): Sweeps {
  const parts = [...variables].flatMap((variable): Sweeps[] =>
    variable.array
      ? boxes(variable).map((box) => ({
          forward: [{ kind: "save", variable, box }],
          backward: [{ kind: "restore", variable }],
        }))
      : [saveValue(reference(variable), storage)],
  );
  return sequence(parts);
}
