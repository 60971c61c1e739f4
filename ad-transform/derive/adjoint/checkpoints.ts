/**
 * Reverses a time loop from binomial checkpoints (Griewank 1992). Checkpoints are taken and used last in, first out,
 * so they live on the tape, each with the number of the step that it precedes.
 */
import { effectsOf } from "../../analysis/effects.js";
import { apply, extent, literal, minus, ONE, plus, product, reference, shifted, ZERO } from "../../ir/expressions.js";
import type { Expression, For, Statement, Variable } from "../../ir/nodes.js";
import { intersection } from "../../ir/sets.js";
import { accumulate, assign, branch, declare } from "../../ir/statements.js";
import { saveVariables } from "./saves.js";

const BYTES_PER_VALUE = 8;

function valuesIn(variable: Variable): Expression {
  return Array.from({ length: variable.array?.rank ?? 0 }, (_, axis) => extent(variable, axis)).reduce(product, ONE);
}

/** `adjointOfStep` takes the state before a step, and may destroy it. */
export function checkpointSchedule(loop: For, adjointOfStep: Statement[]): Statement[] {
  const { reads, writes } = effectsOf(loop);
  const state = [...intersection(writes, reads)];
  const { forward: save, backward: restore } = saveVariables(state, "tape");
  const [free, end, at, stop] = ["freeCheckpoints", "stepsLeft", "at", "stop"].map((name) =>
    reference({ name, type: "int" }),
  );
  const bytes = product(literal(BYTES_PER_VALUE), apply("max", state.map(valuesIn).reduce(plus, ZERO), ONE));
  const fitting = apply("min", apply("floor", apply("/", loop.budget!, bytes)), loop.limit);
  // The first state is kept whatever the budget, even one that is NaN.
  const affordable = apply("select", apply(">=", loop.budget!, bytes), fitting, ONE);
  const take = (step: Expression): Statement[] => [
    ...save,
    { kind: "push", value: step },
    accumulate(free, literal(-1)),
  ];

  const advance: Statement[] = [
    ...take(at),
    declare(stop.variable, plus(at, apply("checkpointStride", minus(end, at), shifted(free, 1)))),
    { ...loop, budget: undefined, from: at, limit: stop },
    assign(at, stop),
  ];
  const reverseLastStep: Statement[] = [
    { kind: "comment", text: "Go back to the latest checkpoint, and from there to the last step not yet reversed." },
    { ...declare(at.variable), fromTape: true },
    ...restore,
    accumulate(free, ONE),
    { kind: "while", condition: apply("<", at, shifted(end, -1)), body: advance },
    assign(end, at),
    branch(literal(true), [declare(loop.counter, at), ...adjointOfStep]),
  ];
  const remain = apply(">", end, ZERO);
  return [
    declare(free.variable, affordable),
    declare(end.variable, loop.limit),
    branch(remain, take(ZERO)),
    { kind: "while", condition: remain, body: reverseLastStep },
  ];
}
