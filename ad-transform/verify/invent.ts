/** Makes up arguments from a signature. */
import type { Routine, Variable } from "../ir/nodes.js";
import { KernelError } from "../runtime/functions.js";
import { seededRandom } from "./random.js";
import { copiesOf, elementsOf, filled, type Values } from "./values.js";

const SIZES = [6, 12, 40];
const RANDOM_ATTEMPTS = 300;
/** The most elements that an array is given, unless the user names a size. */
const LARGEST = 100_000;

/** Whole numbers with such names start a range or pick one element. Any other is first taken for a count. */
const NAMES_A_START = /^([ijklxyz]|[ijkxyz][s0])$|first|start|begin|from|low|lo$|min|offset|index|halo|stride/i;

interface Plan {
  extent(leaf: Variable): number;
  whole(leaf: Variable): number;
  /** Whether a `number` is given a whole value too, as it must if it serves as a size or a subscript. */
  isWhole(leaf: Variable): boolean;
}

/** From the most natural choice to the least. */
function* plans(leaves: Variable[], size: number): Generator<Plan> {
  const counts = [size, size - 1, size - 2, Math.floor(Math.sqrt(size)), 2, 1].filter((count) => count > 0);
  for (const wholeNumbers of [false, true]) {
    for (const count of new Set(counts)) {
      const whole = ({ name, path }: Variable): number => (NAMES_A_START.test(path?.at(-1) ?? name) ? 1 : count);
      yield { extent: () => size, whole, isWhole: () => wholeNumbers };
    }
  }
  const random = seededRandom(size);
  const pick = (choices: number[]): number => choices[Math.floor(random() * choices.length)];
  for (let attempt = 0; attempt < RANDOM_ATTEMPTS; attempt++) {
    const extents = new Map(leaves.map((leaf) => [leaf, pick([size, size, size + 1, 2 * size, size * size])]));
    yield {
      extent: (leaf) => (leaf.array?.rank === 1 || leaf.array?.container === "typed" ? extents.get(leaf)! : size),
      whole: () => pick([0, ...counts]),
      isWhole: () => random() < 0.5,
    };
  }
}

/** Reals lie in 0.5..1.5, flags are true, and integer arrays hold subscripts. */
function valuesBy(plan: Plan, leaves: Variable[], size: number): Values {
  const random = seededRandom(1);
  const next = (leaf: Variable): number => {
    if (leaf.type === "bool") return 1;
    if (leaf.array) return leaf.type === "int" ? Math.floor(random() * size) : 0.5 + random();
    return leaf.type === "int" || plan.isWhole(leaf) ? plan.whole(leaf) : 0.5 + random();
  };
  const shapeOf = (leaf: Variable): number[] => Array<number>(leaf.array?.rank ?? 1).fill(plan.extent(leaf));
  return new Map(leaves.map((leaf) => [leaf, filled(leaf, shapeOf(leaf), () => next(leaf))]));
}

function differ(before: Values, after: Values): boolean {
  return [...after].some(([leaf, value]) => {
    const old = before.has(leaf) ? elementsOf(before.get(leaf)!) : [0];
    return Array.from(elementsOf(value)).some((element, i) => element !== old[i]);
  });
}

/**
 * Arguments on which `runChecked` meets no trap and, if there are any such, changes something.
 * If every attempt is trapped, throws the trap of the most natural one.
 */
export function inventArguments(routine: Routine, runChecked: (values: Values) => void, size?: number): Values {
  const given = routine.parameters.filter(({ role }) => role !== "result");
  const leaves = given.flatMap((parameter) => parameter.leaves.map(({ variable }) => variable));
  const rank = Math.max(1, ...leaves.map(({ array }) => array?.rank ?? 1));
  let firstTrap: KernelError | undefined;
  let idle: Values | undefined;
  for (const extent of size ? [size] : SIZES.filter((each) => each ** rank <= LARGEST)) {
    for (const plan of plans(leaves, extent)) {
      if (leaves.some((leaf) => plan.extent(leaf) > Math.max(extent, LARGEST))) continue;
      const values = valuesBy(plan, leaves, extent);
      const after = copiesOf(values);
      try {
        runChecked(after);
        if (differ(values, after)) return values;
        idle ??= values;
      } catch (error) {
        if (!(error instanceof KernelError)) throw error;
        firstTrap ??= error;
      }
    }
  }
  if (idle) return idle;
  throw firstTrap;
}
