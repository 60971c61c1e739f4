/** Moves a statement into a function of its own, which the runtime calls later with a copy of all that it uses. */
import { effectsOf, effectsOfRoutine } from "../../analysis/effects.js";
import type { Slicing } from "../../analysis/slices.js";
import { reference, sizeOf } from "../../ir/expressions.js";
import type { Routine, Statement, Variable } from "../../ir/nodes.js";
import { memoized } from "../../ir/sets.js";
import { blocksOf, expressionsOf, mapBlocks } from "../../ir/statements.js";
import { nativeShape } from "../../runtime/native/shape.js";
import { indented } from "../printer.js";
import { cParameters, elementType, SCALAR_TYPES } from "./spelling.js";

const FIRST: Variable = { name: "sliceFirst", type: "int" };
const LIMIT: Variable = { name: "sliceLimit", type: "int" };

/** The size of the code, as a measure of the work for each element. */
export function weightOf(block: Statement[]): number {
  const weights = block.flatMap((statement) => [
    ...(statement.kind === "call" ? [weightOfRoutine(statement.callee)] : expressionsOf(statement).map(sizeOf)),
    ...blocksOf(statement).map(weightOf),
  ]);
  return weights.reduce((sum, weight) => sum + weight, 0);
}

const weightOfRoutine: (routine: Routine) => number = memoized((routine: Routine) => weightOf(routine.body));

export const shapeLength = ({ array }: Variable): number => nativeShape(new Array(array!.rank).fill(0)).length;

export interface Slice {
  /** The routine that it is taken from. */
  owner: Routine;
  routine: Routine;
  /** The members of its context, in order. Of these, `cells` go by address. */
  captured: Variable[];
  cells: Variable[];
  sums: Variable[];
  /** The loop that is cut stands inside another. */
  sweepsPlanes: boolean;
}

export function sliceOf(
  statement: Statement,
  owner: Routine,
  { slicing, cells = [] }: { slicing?: Slicing; cells?: Variable[] },
): Slice {
  const narrowed = (each: Statement): Statement => {
    if (each === slicing?.cut) return { ...each, from: reference(FIRST), limit: reference(LIMIT) };
    return each.kind === "for" ? mapBlocks(each, (block) => block.map(narrowed)) : each;
  };
  const body = [slicing ? narrowed(statement) : statement];
  const variables = [...effectsOf(body[0]).mentions].filter(({ table }) => !table);
  const leaves = variables.map((variable) => ({ path: [], variable }));
  const parameter = { name: "slice", shape: { kind: "record", fields: new Map() }, leaves, role: "argument" } as const;
  const sums = slicing?.sums ?? [];
  return {
    owner,
    routine: { ...owner, entry: false, rule: undefined, parameters: [parameter], body },
    captured: variables.filter((variable) => ![FIRST, LIMIT, ...sums].includes(variable)),
    cells,
    sums,
    sweepsPlanes: slicing !== undefined && slicing.cut !== statement,
  };
}

/** The slice as an `AdSlice`, and its context as a struct of the same name. It calls its routine as `body`. */
export function printSlice({ routine, captured, cells, sums }: Slice, symbol: string, body: string): string {
  const { writes } = effectsOfRoutine(routine);
  const members = captured.map((variable, index) => {
    const { array, type } = variable;
    if (!array) return `${SCALAR_TYPES[type]} ${cells.includes(variable) ? "*" : ""}v${index};`;
    const qualifier = writes.has(variable) ? "" : "const ";
    return `${qualifier}${elementType(type)} *v${index}; Index shape${index}[${shapeLength(variable)}];`;
  });
  const list = cParameters(routine).map((variable) => {
    const index = captured.indexOf(variable);
    if (index < 0)
      return variable === FIRST ? "first" : variable === LIMIT ? "limit" : `sums + ${sums.indexOf(variable)}`;
    if (variable.array) return `c->v${index}, c->shape${index}`;
    return `${cells.includes(variable) && !writes.has(variable) ? "*" : ""}c->v${index}`;
  });
  return [
    `struct ${symbol} { ${members.join(" ")} };`,
    `static void ${symbol}(Work *work, const void *context, Index first, Index limit, double *sums) {`,
    ...indented([`const struct ${symbol} *c = context;`, `${body}(${["work", ...list].join(", ")});`]),
    "}",
  ].join("\n");
}
