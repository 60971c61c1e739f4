/**
 * Reverses a time loop from binomial checkpoints (Griewank 1992). Checkpoints are taken and used last in, first out,
 * so they live on the tape, each with the number of the step that it precedes. A history is not copied: above each
 * checkpoint lies a journal of what the steps since then overwrote in it.
 */
import { effectsOf } from "../../analysis/effects.js";
import { enclosingBox, isHistory, isUnread } from "../../analysis/footprints.js";
import { apply, literal, minus, ONE, plus, product, reference, shifted, ZERO } from "../../ir/expressions.js";
import type { Expression, For, Statement, Variable, While } from "../../ir/nodes.js";
import { memoized } from "../../ir/sets.js";
import { accumulate, assign, branch, declare } from "../../ir/statements.js";
import { recording, undoing, valuesIn } from "./journal.js";
import { saveVariables } from "./saves.js";

const BYTES_PER_VALUE = 8;

/** What a step takes from the steps before it, and from the code before the loop. */
export const inputsOfSteps = memoized((loop: For | While): Set<Variable> => {
  const { reads, writes } = effectsOf(loop);
  const isOutput = (variable: Variable): boolean =>
    !!variable.array && writes.has(variable) && isUnread([loop], variable);
  return new Set([...reads].filter((variable) => !isOutput(variable)));
});

/**
 * Leaves the `required` variables as they were. `adjointOfStep` takes the state before a step, and may destroy all
 * of it but the variables that it is told to keep.
 */
export function checkpointSchedule(
  loop: For | While,
  required: ReadonlySet<Variable>,
  adjointOfStep: (kept: Set<Variable>) => Statement[],
): Statement[] {
  const counter: Variable = loop.kind === "for" ? loop.counter : { name: "step", type: "int" };
  const inputs = inputsOfSteps(loop);
  const writes = [...effectsOf(loop).writes].filter((variable) => inputs.has(variable) || required.has(variable));
  const histories = writes.filter((variable) => variable.array?.rank && isHistory(loop.body, counter, variable));
  const copied = writes.filter((variable) => !histories.includes(variable));
  const state = copied.filter((variable) => inputs.has(variable));
  const boxOf = memoized((variable: Variable) => (variable.array ? enclosingBox([loop], variable) : []));
  const { forward: save, backward: restore } = saveVariables(state, "tape", (array) => [boxOf(array)]);
  const preserved = copied.filter((variable) => required.has(variable));
  const around = saveVariables(preserved, "scope", (array) => [boxOf(array)]);

  const [free, end, at, stop] = ["freeCheckpoints", "stepsLeft", "at", "stop"].map((name) =>
    reference({ name, type: "int" }),
  );
  const values = state.map((variable) => valuesIn(variable, boxOf(variable))).reduce(plus, ZERO);
  const bytes = product(literal(BYTES_PER_VALUE), apply("max", values, ONE));
  const fitting = apply("min", apply("floor", apply("/", loop.budget!, bytes)), end);
  // The first state is kept whatever the budget, even one that is NaN.
  const affordable = apply("select", apply(">=", loop.budget!, bytes), fitting, ONE);
  const checkpoint = (step: Expression, steps: Statement[]): Statement[] => [
    ...save,
    { kind: "push", value: step },
    ...recording(steps, histories),
  ];

  const advance: Statement[] = [
    declare(stop.variable, plus(at, apply("checkpointStride", minus(end, at), free))),
    ...checkpoint(at, [{ kind: "for", counter, from: at, limit: stop, step: 1, body: loop.body, site: loop.site }]),
    accumulate(free, literal(-1)),
    assign(at, stop),
  ];
  const reverseLastStep: Statement[] = [
    { kind: "comment", text: "Go back to the latest checkpoint, and from there to the last step not yet reversed." },
    ...undoing(histories),
    { ...declare(at.variable), fromTape: true },
    ...restore,
    accumulate(free, ONE),
    { kind: "while", condition: apply("<", at, shifted(end, -1)), body: advance },
    assign(end, at),
    branch(literal(true), [declare(counter, at), ...adjointOfStep(new Set(histories))]),
  ];
  const remain = apply(">", end, ZERO);
  // The schedule needs the count of steps, so a loop that may end early is first run to its end.
  const start =
    loop.kind === "for"
      ? [declare(end.variable, loop.limit), branch(remain, checkpoint(ZERO, []))]
      : [
          declare(end.variable, ZERO),
          branch(
            loop.condition,
            checkpoint(ZERO, [{ ...loop, budget: undefined, body: [...loop.body, accumulate(end, ONE)] }]),
          ),
        ];
  return [
    ...around.forward,
    ...start,
    declare(free.variable, shifted(affordable, -1)),
    { kind: "while", condition: remain, body: reverseLastStep },
    ...around.backward,
  ];
}
