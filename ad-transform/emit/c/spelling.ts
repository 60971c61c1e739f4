/** How C spells names, types, numbers, operators and lists of parameters. */
import { effectsOfRoutine } from "../../analysis/effects.js";
import type { Routine, Variable } from "../../ir/nodes.js";
import type { Operator } from "../../ir/operators.js";
import type { ScalarType } from "../../ir/shapes.js";
import { leafVariables } from "../../ir/statements.js";
import { atom, numberCode, UNARY, type Code } from "../printer.js";

/** Every name of the user's ends in an underscore, as no keyword, macro or function of C or of our runtime does. */
export const spellC = (name: string): string => `${name.replace(/[^A-Za-z0-9_]/g, "u").replace(/^(?![A-Za-z])/, "v")}_`;

export const SCALAR_TYPES: Record<ScalarType, string> = { real: "double", int: "Index", bool: "bool" };
export const elementType = (type: ScalarType): string => (type === "int" ? "int32_t" : "double");

const OTHER_NAMES: Partial<Record<Operator, string>> = {
  "%": "remainder",
  "**": "pow",
  "&": "and",
  "|": "or",
  "^": "xor",
  "<<": "shl",
  ">>": "sar",
  ">>>": "shr",
};
const OWN_FUNCTIONS = new Set<Operator>([
  "exp",
  "log",
  "min",
  "max",
  "round",
  "sign",
  "clz32",
  "imul",
  "fround",
  "times",
  "over",
  "damped",
]);

/** The variables that a routine's C function takes, in order. */
export function cParameters(routine: Routine): Variable[] {
  const { mentions } = effectsOfRoutine(routine);
  return leafVariables(routine).filter((variable) => mentions.has(variable));
}

export function realLiteral(value: number): Code {
  if (!Number.isFinite(value)) return value < 0 ? ["-INFINITY", UNARY] : atom(value > 0 ? "INFINITY" : "NAN");
  const [text, precedence] = numberCode(value);
  return [/[.e]/.test(text) ? text : `${text}.0`, precedence];
}

/** The C function of doubles that computes an operator. */
export function scalarFunction(operator: Operator, operandCount: number): string {
  if (operator === "abs" || (operator === "hypot" && operandCount === 1)) return "fabs";
  const own = OTHER_NAMES[operator] ?? (OWN_FUNCTIONS.has(operator) && operator);
  return own ? `ad_${own}` : operator;
}

export const smallPower = (exponent: unknown): string | undefined =>
  exponent === 2 ? "AD_SQUARE" : exponent === 3 ? "AD_CUBE" : undefined;
