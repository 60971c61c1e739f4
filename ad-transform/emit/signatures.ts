/** What crosses a routine's boundary: the parameters that are passed and returned, and an entry point's slots. */
import { effectsOfRoutine } from "../analysis/effects.js";
import type { Parameter, Routine, Variable } from "../ir/nodes.js";
import { memoized } from "../ir/sets.js";
import type { Shape } from "../ir/shapes.js";
import type { Returned, Signature, Slot } from "../runtime/signature.js";
import { sourceOf } from "./names.js";

/** An entry point keeps every parameter; any other routine only those that it uses. */
function parametersOf(routine: Routine): Parameter[] {
  const { mentions } = effectsOfRoutine(routine);
  return routine.parameters.filter(
    ({ leaves }) => routine.entry || leaves.some(({ variable }) => mentions.has(variable)),
  );
}

export const passedParameters = (routine: Routine): Parameter[] =>
  parametersOf(routine).filter(({ role }) => role !== "result");

/** Results, and the scalars that the routine changes, which JavaScript cannot pass by reference. */
export function returnedParameters(routine: Routine): Parameter[] {
  const { writes } = effectsOfRoutine(routine);
  return parametersOf(routine).filter(
    ({ role, shape, leaves }) =>
      role !== "argument" || (shape.kind === "leaf" && !shape.array && writes.has(leaves[0].variable)),
  );
}

interface EntryInterface {
  signature: Omit<Signature, "name">;
  /** The variable of each slot. */
  variables: Variable[];
}

export const interfaceOf: (entry: Routine) => EntryInterface = memoized((entry: Routine) => {
  const { mentions, writes } = effectsOfRoutine(entry);
  const [passed, returned] = [passedParameters(entry), returnedParameters(entry)];
  const usedSources = new Set([...mentions].map(sourceOf));
  const slots: Slot[] = [];
  const variables: Variable[] = [];
  for (const parameter of entry.parameters) {
    for (const { path, variable } of parameter.leaves) {
      const { type, array } = variable;
      const isPaired = array && usedSources.has(sourceOf(variable));
      if (!mentions.has(variable) && !isPaired && path.length > 0 && !returned.includes(parameter)) continue;
      const twin = array && variable.derivativeOf ? variables.indexOf(sourceOf(variable)) : -1;
      const slot: Slot = { argument: passed.indexOf(parameter), path, type, ...array };
      if (writes.has(variable)) slot.written = true;
      if (twin >= 0) slot.shapedLike = twin;
      slots.push(slot);
      variables.push(variable);
    }
  }
  const templateOf = ({ shape, leaves }: Parameter): Returned => {
    const build = (part: Shape, path: string[]): Returned => {
      if (part.kind === "leaf")
        return variables.indexOf(leaves.find((leaf) => String(leaf.path) === String(path))?.variable as Variable);
      const fields = [...part.fields].map(([name, field]) => [name, build(field, [...path, name])] as const);
      return part.tuple ? fields.map(([, field]) => field) : Object.fromEntries(fields);
    };
    return build(shape, []);
  };
  const returns = returned.length > 1 ? returned.map(templateOf) : returned.map(templateOf)[0];
  return { signature: { parameters: passed.map(({ name }) => name), slots, returns }, variables };
});
