/** The operators of the IR, their result types and their meaning on constants, which is JavaScript's. */

const COSTLY_MATH = [
  ...["sqrt", "cbrt", "hypot", "exp", "expm1", "log", "log1p", "log2", "log10"],
  ...["sin", "cos", "tan", "asin", "acos", "atan", "atan2", "sinh", "cosh", "tanh", "asinh", "acosh", "atanh"],
] as const;
const ROUNDING_MATH = ["floor", "ceil", "round", "trunc", "sign", "clz32", "imul"] as const;
const MATH = [...COSTLY_MATH, ...ROUNDING_MATH, "abs", "min", "max", "fround"] as const;
const BITWISE = ["&", "|", "^", "<<", ">>", ">>>"] as const;
const COMPARISONS = ["<", "<=", ">", ">=", "===", "!=="] as const;
const LOGICAL = ["&&", "||", "!", "isNaN", "isFinite"] as const;

type MathFunction = (typeof MATH)[number];

/** Functions of the runtime library, which generated code calls by these names. */
export const RUNTIME_FUNCTIONS = [
  /** `times(d, slope)` and `over(d, divisor)` are zero when d is, whatever the other operand. */
  "times",
  "over",
  /** Its operand, which must be a whole number. */
  "whole",
  /** `checkpointStride(steps, checkpoints)`: how far to advance before the next checkpoint. */
  "checkpointStride",
  /** Traps of the checked mode: `inRange(subscript, extent)` and `notNaN(value)`. */
  "inRange",
  "notNaN",
  /** `witness(outcome, ...counters)` is its first operand, and records which way a switch went. */
  "witness",
  /** `meanOfChosen(bits, ...values)` is a maximum or minimum whose outcome the checks hold fixed. */
  "meanOfChosen",
] as const;

export type Operator =
  | MathFunction
  | (typeof BITWISE)[number]
  | (typeof COMPARISONS)[number]
  | (typeof LOGICAL)[number]
  | (typeof RUNTIME_FUNCTIONS)[number]
  | "+"
  | "-"
  | "*"
  | "/"
  | "%"
  | "**"
  | "negate"
  /** `condition ? a : b`; only the chosen operand is evaluated. */
  | "select"
  | "stopGradient"
  /** `linearized(value, slope1, x1, slope2, x2, ...)` is `value`, with the derivative Σ slope · dx. */
  | "linearized";

const memberOf = <T extends string>(names: readonly T[]): ((name: string) => name is T) => {
  const members = new Set<string>(names);
  return (name): name is T => members.has(name);
};

export const isMathFunction = memberOf(MATH);
export const isComparison = memberOf(COMPARISONS);
export const isRuntimeFunction = memberOf(RUNTIME_FUNCTIONS);
export const givesBoolean = memberOf([...COMPARISONS, ...LOGICAL]);
export const givesInteger = memberOf([...ROUNDING_MATH, ...BITWISE, "whole", "checkpointStride", "inRange"]);
export const keepsIntegers = memberOf(["+", "-", "*", "%", "negate", "abs", "min", "max"]);
/** Worth keeping in a variable rather than computing twice. */
export const isCostly = memberOf([...COSTLY_MATH, "**", "/", "%", "over"]);

type Constant = number | boolean;

const ARITHMETIC: Partial<Record<Operator, (a: number, b: number, c: number) => Constant>> = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => a / b,
  "%": (a, b) => a % b,
  "**": (a, b) => a ** b,
  negate: (a) => -a,
  "&": (a, b) => a & b,
  "|": (a, b) => a | b,
  "^": (a, b) => a ^ b,
  "<<": (a, b) => a << b,
  ">>": (a, b) => a >> b,
  ">>>": (a, b) => a >>> b,
  "<": (a, b) => a < b,
  "<=": (a, b) => a <= b,
  ">": (a, b) => a > b,
  ">=": (a, b) => a >= b,
  "===": (a, b) => a === b,
  "!==": (a, b) => a !== b,
  "&&": (a, b) => a && b,
  "||": (a, b) => a || b,
  "!": (a) => !a,
  isNaN: Number.isNaN,
  isFinite: Number.isFinite,
  select: (condition, a, b) => (condition ? a : b),
  stopGradient: (a) => a,
};

/** The operator's value, or undefined if it cannot be known before the code runs. */
export function evaluate(operator: Operator, operands: Constant[]): Constant | undefined {
  const numbers = operands as [number, number, number];
  if (operator === "whole") return Number.isInteger(numbers[0]) ? numbers[0] : undefined;
  if (isMathFunction(operator)) return (Math[operator] as (...values: number[]) => number)(...numbers);
  return ARITHMETIC[operator]?.(...numbers);
}
