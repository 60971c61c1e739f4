/** One call of a routine, as a function on flat vectors. */
import { declaredActive } from "../analysis/activity.js";
import { effectsOfRoutine } from "../analysis/effects.js";
import type { Routine, Variable } from "../ir/nodes.js";
import { KernelError } from "../runtime/functions.js";
import type { Form } from "./program.js";
import { valuesOf, type Part, type Subject } from "./subject.js";
import { copiesOf, elementsOf, withElements, type Values } from "./values.js";

/** Runs one form of a routine in place. */
export type Runner = (form: Form, basic: Values, derivatives?: Values) => void;

/** The largest perturbation, as a fraction of a variable's own size. */
const RELATIVE_CHANGE = 0.1;

interface LeafPart extends Part {
  leaf: Variable;
}

function rootMeanSquare(elements: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 0; i < elements.length; i++) if (Number.isFinite(elements[i])) sum += elements[i] ** 2;
  return Math.sqrt(sum / elements.length);
}

/** False if the run was trapped. */
function survives(run: () => void): boolean {
  try {
    run();
    return true;
  } catch (error) {
    if (error instanceof KernelError) return false;
    throw error;
  }
}

/** The vector holds every active variable, so that a rule which spoils a mere input is caught too. */
export function callAsFunction(routine: Routine, given: Values, run: Runner): Subject {
  const [active, { mentions, writes }] = [declaredActive(routine), effectsOfRoutine(routine)];
  const after = copiesOf(given);
  run("M", after);

  const parts: LeafPart[] = [];
  let length = 0;
  for (const { name, role, leaves } of routine.parameters) {
    for (const { path, variable: leaf } of leaves) {
      if (!active.has(leaf) || !mentions.has(leaf) || !after.has(leaf)) continue;
      const [before, result] = [elementsOf(given.get(leaf) ?? 0), elementsOf(after.get(leaf)!)];
      const scale = RELATIVE_CHANGE * (rootMeanSquare(before) || rootMeanSquare(result) || 1);
      const label = [role === "result" ? "result" : name, ...path].join(".");
      parts.push({ leaf, name: label, offset: length, length: before.length, scale });
      length += before.length;
    }
  }

  const pack = (values: Values): Float64Array => {
    const vector = new Float64Array(length);
    for (const { leaf, offset } of parts) vector.set(elementsOf(values.get(leaf) ?? 0), offset);
    return vector;
  };
  const unpack = (vector: Float64Array): Values =>
    new Map(parts.map((part) => [part.leaf, withElements(after.get(part.leaf)!, valuesOf(vector, part))]));
  const linear = (form: Form) => (vector: Float64Array) => {
    const derivatives = unpack(vector);
    run(form, copiesOf(given), derivatives);
    return pack(derivatives);
  };

  /** A `number` that serves as a subscript cannot be perturbed. */
  const mayVary = ({ leaf }: LeafPart): boolean => {
    const value = given.get(leaf);
    if (!Number.isInteger(value)) return value !== undefined;
    return survives(() => run("M", copiesOf(given).set(leaf, Number(value) + 1e-9)));
  };
  const withFinalScale = (part: LeafPart): Part => ({
    ...part,
    scale: Math.max(part.scale!, RELATIVE_CHANGE * rootMeanSquare(elementsOf(after.get(part.leaf)!)) || 0),
  });
  const outputs = parts.map(withFinalScale);
  return {
    point: pack(given),
    inputs: parts.filter(mayVary),
    outputs: outputs.filter((_, index) => writes.has(parts[index].leaf)),
    carried: outputs.filter((_, index) => !writes.has(parts[index].leaf)),
    evaluate(x) {
      const values = new Map([...copiesOf(given), ...unpack(x)]);
      return survives(() => run("M", values)) ? pack(values) : x.map(() => NaN);
    },
    tangent: linear("L"),
    adjoint: linear("A"),
  };
}
