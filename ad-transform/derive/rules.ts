/**
 * The derivative of every operator, written once. A slope is a linear map of one scalar, and so its own transpose:
 * the tangent applies it to an operand's perturbation, and the adjoint to the result's adjoint.
 *
 * Where a finite value has an infinite slope, as the square root has at zero, the slope is taken as zero.
 * Where a slope may overflow, `times` and `over` keep a zero derivative zero.
 */
import {
  apply,
  constantValue,
  keyOf,
  literal,
  minus,
  negate,
  ONE,
  operandOf,
  plus,
  product,
  ZERO,
} from "../ir/expressions.js";
import type { Expression, Operation } from "../ir/nodes.js";
import type { Operator } from "../ir/operators.js";

type Slope = (derivative: Expression) => Expression;

type Rule =
  /**
   * The derivative is `common(Σ slope(d operand))`. An operand without a slope has no influence, and one with a gate
   * has influence only while the gate holds.
   */
  | { slopes: (Slope | undefined)[]; common?: Slope; gates?: Expression[] }
  /** The derivative is that of one operand or the other. */
  | { condition: Expression; arms: [Expression, Expression] };

/** Keeps signs outermost, where they become `-=`. */
const signed =
  (map: Slope): Slope =>
  (d) => {
    const magnitude = operandOf(d, "negate");
    return magnitude ? negate(map(magnitude)) : map(d);
  };
const isTame = (factor: Expression): boolean => Number.isFinite(constantValue(factor)) && constantValue(factor) !== 0;

const same: Slope = (d) => d;
const opposite =
  (slope: Slope): Slope =>
  (d) =>
    negate(slope(d));
const scaled = (factor: Expression): Slope => signed((d) => product(factor, d));
const times = (factor: Expression): Slope =>
  isTame(factor) ? scaled(factor) : signed((d) => apply("times", d, factor));
const over = (divisor: Expression): Slope => signed((d) => apply(isTame(divisor) ? "/" : "over", d, divisor));
const isZero = (value: Expression): Expression => apply("===", value, ZERO);
const unlessZero = (value: Expression, slope: Slope): Slope =>
  signed((d) => apply("select", isZero(value), ZERO, slope(d)));
const overNonzero = (divisor: Expression): Slope => unlessZero(divisor, (d) => apply("/", d, divisor));
const square = (a: Expression): Expression => product(a, a);
const twice = (a: Expression): Expression => product(literal(2), a);
const mathConstant = (name: "LN2" | "LN10"): Expression => ({
  kind: "literal",
  value: Math[name],
  name: `Math.${name}`,
});
const one = (slope: Slope): Rule => ({ slopes: [slope] });
const cosineFromSine = (a: Expression): Expression => apply("sqrt", product(minus(ONE, a), plus(ONE, a)));

/** d(a^b)/da. It divides the power by its base, which is cheaper than a second power. */
function powerSlope(a: Expression, b: Expression, power: Expression): Slope | undefined {
  const exponent = constantValue(b) as number | undefined;
  if (exponent === 0) return undefined;
  if (exponent === 1) return same;
  if (exponent !== undefined && Number.isInteger(exponent) && exponent > 1)
    return scaled(product(b, apply("**", a, literal(exponent - 1))));
  const general = apply("/", product(b, power), a);
  if (exponent !== undefined) return unlessZero(a, times(general));
  const is = (value: number): Expression => apply("===", b, literal(value));
  const atZero = apply("select", is(1), ONE, apply("select", is(2), twice(a), ZERO));
  return times(apply("select", isZero(a), atZero, general));
}

/** The operands that attain a maximum or minimum share its derivative equally. A NaN lets every operand through. */
function extremum(loses: "<" | ">", operands: Expression[], extreme: Expression): Rule {
  const attains = (a: Expression, rival: Expression): Expression => apply("!", apply(loses, a, rival));
  if (operands.length === 2) {
    const [a, b] = operands;
    const share = scaled(apply("select", apply("===", a, b), literal(0.5), ONE));
    return { slopes: [share, share], gates: [attains(a, b), attains(b, a)] };
  }
  const gates = operands.map((a) => attains(a, extreme));
  const count = gates.map((gate) => apply("select", gate, ONE, ZERO)).reduce(plus);
  return { slopes: operands.map(() => same), common: signed((d) => apply("/", d, count)), gates };
}

const quotient = ([, b]: Expression[], ratio: Expression): Rule => ({
  slopes: [same, opposite(times(ratio))],
  common: over(b),
});

const RULES: Partial<Record<Operator, (operands: Expression[], result: Expression) => Rule>> = {
  "+": () => ({ slopes: [same, same] }),
  "-": () => ({ slopes: [same, negate] }),
  negate: () => one(negate),
  "*": ([a, b]) =>
    a.kind === "reference" && keyOf(a) === keyOf(b) ? one(scaled(twice(a))) : { slopes: [scaled(b), scaled(a)] },
  "/": quotient,
  "%": ([a, b], remainder) => ({
    slopes: [same, opposite(scaled(apply("round", apply("/", minus(a, remainder), b))))],
  }),
  "**": ([a, b], power) => ({
    slopes: [powerSlope(a, b, power), unlessZero(a, times(product(power, apply("log", a))))],
  }),

  select: ([condition, a, b]) => ({ condition, arms: [a, b] }),
  max: (operands, greatest) => extremum("<", operands, greatest),
  min: (operands, least) => extremum(">", operands, least),
  abs: ([a]) => one(scaled(apply("sign", a))),
  fround: () => one(same),

  sqrt: (_, root) => one(unlessZero(root, (d) => apply("/", d, twice(root)))),
  cbrt: (_, root) => one(unlessZero(root, (d) => apply("/", d, product(literal(3), square(root))))),
  hypot: (operands, length) => ({ slopes: operands.map(scaled), common: overNonzero(length) }),
  exp: (_, exponential) => one(times(exponential)),
  expm1: ([a]) => one(times(apply("exp", a))),
  log: ([a]) => one(over(a)),
  log1p: ([a]) => one(over(plus(ONE, a))),
  log2: ([a]) => one(over(product(mathConstant("LN2"), a))),
  log10: ([a]) => one(over(product(mathConstant("LN10"), a))),

  sin: ([a]) => one(scaled(apply("cos", a))),
  cos: ([a]) => one(opposite(scaled(apply("sin", a)))),
  tan: (_, tangent) => one(scaled(plus(ONE, square(tangent)))),
  asin: ([a]) => one(overNonzero(cosineFromSine(a))),
  acos: ([a]) => one(opposite(overNonzero(cosineFromSine(a)))),
  atan: ([a]) => one(signed((d) => apply("/", d, plus(ONE, square(a))))),
  atan2: ([y, x]) => ({ slopes: [scaled(x), opposite(scaled(y))], common: overNonzero(plus(square(x), square(y))) }),
  sinh: ([a]) => one(times(apply("cosh", a))),
  cosh: ([a]) => one(times(apply("sinh", a))),
  tanh: (_, tangent) => one(scaled(minus(ONE, square(tangent)))),
  asinh: ([a]) => one(over(apply("hypot", a, ONE))),
  acosh: ([a]) => one(overNonzero(apply("sqrt", product(minus(a, ONE), plus(a, ONE))))),
  atanh: ([a]) => one(over(product(minus(ONE, a), plus(ONE, a)))),

  // These stand in generated adjoints and custom rules.
  times: ([d, slope]) => ({ slopes: [times(slope), (change) => apply("times", d, change)] }),
  over: quotient,
  linearized: (operands) => ({
    slopes: operands.map((_, at) => (at > 0 && at % 2 === 0 ? times(operands[at - 1]) : undefined)),
  }),
};

/** Undefined for an operator whose derivative is zero. `result` is how slopes refer to the operator's value. */
export function ruleOf(node: Operation, result: Expression = node): Rule | undefined {
  return RULES[node.operator]?.(node.operands, result);
}

/** The operands through which a derivative flows. */
export function differentiableOperands(node: Operation): Expression[] {
  if (["+", "-", "*", "/", "max", "min"].includes(node.operator)) return node.operands;
  const rule = ruleOf(node);
  if (!rule) return [];
  return "arms" in rule ? rule.arms : node.operands.filter((_, index) => rule.slopes[index]);
}
