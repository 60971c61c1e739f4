/**
 * The derivative of every operator, written once. A slope is a linear map of one scalar, and so its own transpose:
 * the tangent applies it to an operand's perturbation, and the adjoint to the result's adjoint.
 *
 * Where a finite value has an infinite slope, as the square root has at zero, the slope is taken as zero.
 * No slope is written in a form that overflows, underflows or cancels where the slope itself does not.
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

/** What a slope is applied to. A discardable adjoint belongs to a value that may not reach the outputs. */
export type Use = "perturbation" | "adjoint" | "discardable adjoint";

type Slope = (derivative: Expression, use: Use) => Expression;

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
  (d, use) => {
    const magnitude = operandOf(d, "negate");
    return magnitude ? negate(map(magnitude, use)) : map(d, use);
  };
const isTame = (factor: Expression): boolean => Number.isFinite(constantValue(factor)) && constantValue(factor) !== 0;

const same: Slope = (d) => d;
const opposite =
  (slope: Slope): Slope =>
  (d, use) =>
    negate(slope(d, use));
const chained =
  (first: Slope, second: Slope): Slope =>
  (d, use) =>
    second(first(d, use), use);
const byFinite = (factor: Expression): Slope => signed((d) => product(factor, d));
/** For a factor that may be infinite where the value is not. A zero derivative stays zero. */
const times = (factor: Expression): Slope =>
  isTame(factor) ? byFinite(factor) : signed((d) => apply("times", d, factor));
/** For a factor that is finite where the value is, and so needs a guard only if the value may be discarded. */
const scaled =
  (factor: Expression): Slope =>
  (d, use) =>
    (use === "discardable adjoint" && !isFinite(factor) ? times : byFinite)(factor)(d, use);
const isFinite = (factor: Expression): boolean =>
  Number.isFinite(constantValue(factor)) || (factor.kind === "reference" && factor.variable.type === "int");
/** For a factor that vanishes as the operand overflows, and with it the operand's perturbation. */
const damped = (factor: Expression): Slope =>
  signed((d, use) => (use === "perturbation" && !isTame(factor) ? apply("damped", d, factor) : times(factor)(d, use)));
const over = (divisor: Expression): Slope => signed((d) => apply(isTame(divisor) ? "/" : "over", d, divisor));
/** For a divisor that is not zero, and is a number where the value is. */
const divided = (divisor: Expression): Slope =>
  signed((d, use) => (use === "discardable adjoint" ? over(divisor)(d, use) : apply("/", d, divisor)));
const isZero = (value: Expression): Expression => apply("===", value, ZERO);
const unlessZero = (value: Expression, slope: Slope): Slope =>
  signed((d, use) => apply("select", isZero(value), ZERO, slope(d, use)));
const ratioOf = (a: Expression, b: Expression): Expression => apply("/", a, b);
const squared = (a: Expression): Expression => apply("**", a, literal(2));
const square = (a: Expression): Expression => product(a, a);
const twice = (a: Expression): Expression => product(literal(2), a);
const mathConstant = (name: "LOG2E" | "LOG10E"): Expression => ({
  kind: "literal",
  value: Math[name],
  name: `Math.${name}`,
});
const one = (slope: Slope): Rule => ({ slopes: [slope] });

/** A factor with slopes of its own, given as pairs of a slope and an operand, since its formula's would cancel. */
const withSlopes = (value: Expression, ...pairs: [Expression, Expression][]): Expression =>
  apply("linearized", value, ...pairs.flat());

/** 1 - a², accurate near ±1, and with a slope that is accurate near 0. */
const oneLessSquare = (a: Expression): Expression =>
  withSlopes(product(minus(ONE, a), plus(ONE, a)), [negate(twice(a)), a]);

function arcsineSlope(a: Expression): Slope {
  return unlessZero(minus(ONE, apply("abs", a)), divided(apply("sqrt", oneLessSquare(a))));
}

/** 1 / (1 + a²), which beyond ±1 is (1 / a) / (a + 1 / a). */
function arctangentSlope(a: Expression): Slope {
  const byRange = (large: Expression, small: Expression): Expression =>
    apply("select", apply(">", apply("abs", a), ONE), large, small);
  const inverse = ratioOf(ONE, a);
  return chained(damped(byRange(inverse, ONE)), over(byRange(plus(a, inverse), plus(ONE, square(a)))));
}

/** With p = x / r² and q = y / r², dθ = p dy - q dx and d ln r = p dx + q dy. Neither forms r², which may not fit. */
function angle([y, x]: Expression[]): Rule {
  const overSquare = (a: Expression, b: Expression): Expression =>
    apply("select", isZero(a), ZERO, ratioOf(ONE, plus(a, product(b, ratioOf(b, a)))));
  const [p, q] = [overSquare(x, y), overSquare(y, x)];
  const turn = withSlopes(ZERO, [p, y], [negate(q), x]);
  const stretch = withSlopes(ZERO, [p, x], [q, y]);
  return {
    slopes: [
      damped(withSlopes(p, [negate(q), turn], [negate(p), stretch])),
      opposite(damped(withSlopes(q, [p, turn], [negate(q), stretch]))),
    ],
  };
}

/** The slopes are the cosines cᵢ = aᵢ / r, and dcᵢ = Σⱼ cⱼ (cⱼ daᵢ - cᵢ daⱼ) / r over j ≠ i. */
function distance(operands: Expression[], length: Expression): Rule {
  const cosines = operands.map((a) => ratioOf(a, length));
  const slopeOf = (a: Expression, i: number): Slope => {
    const turns = operands.flatMap((b, j): [Expression, Expression][] =>
      j === i ? [] : [[ratioOf(cosines[j], length), withSlopes(ZERO, [cosines[j], a], [negate(cosines[i]), b])]],
    );
    return unlessZero(length, scaled(withSlopes(cosines[i], ...turns)));
  };
  return { slopes: operands.map(slopeOf) };
}

const LEAST_NORMAL = literal(2 ** -1022);

/** a^(b - 1). Dividing the power by its base is cheaper than a second power, but fails if the power has underflowed. */
function lowered(a: Expression, b: Expression, power: Expression): Expression {
  const isNormal = apply(">=", apply("abs", power), LEAST_NORMAL);
  return apply("select", isNormal, ratioOf(power, a), apply("**", a, minus(b, ONE)));
}

/** d(a^b)/db = a^b ln a */
function exponentSlope(a: Expression, b: Expression, power: Expression): Slope {
  const logarithm = apply("log", a);
  const slope = apply("times", power, logarithm);
  const mixed = apply("times", lowered(a, b, power), plus(ONE, product(b, logarithm)));
  return unlessZero(a, damped(withSlopes(slope, [mixed, a], [apply("times", slope, logarithm), b])));
}

/** d(a^b)/da = b a^(b - 1) */
function powerSlope(a: Expression, b: Expression, power: Expression): Slope | undefined {
  const exponent = constantValue(b) as number | undefined;
  if (exponent === 0) return undefined;
  if (exponent === 1) return same;
  if (exponent !== undefined && Number.isInteger(exponent) && exponent > 1)
    return scaled(product(b, apply("**", a, literal(exponent - 1))));
  if (exponent !== undefined && exponent < 1)
    return unlessZero(a, (exponent < 0 ? damped : times)(product(b, ratioOf(power, a))));
  if (exponent !== undefined) return times(product(b, lowered(a, b, power)));
  const isSingular = apply("&&", isZero(a), apply("<", b, ONE));
  return damped(apply("select", isSingular, ZERO, apply("times", lowered(a, b, power), b)));
}

/** The operands that attain a maximum or minimum share its derivative equally. A NaN lets every operand through. */
function extremum(loses: "<" | ">", operands: Expression[], extreme: Expression): Rule {
  const attains = (a: Expression, rival: Expression): Expression => apply("!", apply(loses, a, rival));
  if (operands.length === 2) {
    const [a, b] = operands;
    const share = byFinite(apply("select", apply("===", a, b), literal(0.5), ONE));
    return { slopes: [share, share], gates: [attains(a, b), attains(b, a)] };
  }
  const gates = operands.map((a) => attains(a, extreme));
  const count = gates.map((gate) => apply("select", gate, ONE, ZERO)).reduce(plus);
  return { slopes: operands.map(() => same), common: signed((d) => apply("/", d, count)), gates };
}

const quotient = ([, b]: Expression[], ratio: Expression): Rule => ({
  slopes: [same, opposite(damped(ratio))],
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
    slopes: [same, opposite(damped(apply("round", apply("/", minus(a, remainder), b))))],
  }),
  "**": ([a, b], power) => ({
    slopes: [powerSlope(a, b, power), exponentSlope(a, b, power)],
  }),

  select: ([condition, a, b]) => ({ condition, arms: [a, b] }),
  max: (operands, greatest) => extremum("<", operands, greatest),
  min: (operands, least) => extremum(">", operands, least),
  abs: ([a]) => one(scaled(apply("sign", a))),
  fround: () => one(same),

  sqrt: (_, root) => one(unlessZero(root, divided(twice(root)))),
  cbrt: (_, root) => one(unlessZero(root, divided(product(literal(3), square(root))))),
  hypot: distance,
  exp: (_, exponential) => one(damped(exponential)),
  expm1: ([a]) => one(damped(apply("exp", a))),
  log: ([a]) => one(over(a)),
  log1p: ([a]) => one(over(plus(ONE, a))),
  log2: ([a]) => one(chained(byFinite(mathConstant("LOG2E")), over(a))),
  log10: ([a]) => one(chained(byFinite(mathConstant("LOG10E")), over(a))),

  sin: ([a]) => one(scaled(apply("cos", a))),
  cos: ([a]) => one(opposite(scaled(apply("sin", a)))),
  tan: (_, tangent) => one(scaled(plus(ONE, square(tangent)))),
  asin: ([a]) => one(arcsineSlope(a)),
  acos: ([a]) => one(opposite(arcsineSlope(a))),
  atan: ([a]) => one(arctangentSlope(a)),
  atan2: angle,
  sinh: ([a]) => one(times(apply("cosh", a))),
  cosh: ([a]) => one(times(apply("sinh", a))),
  tanh: ([a]) => one(damped(squared(ratioOf(ONE, apply("cosh", a))))),
  asinh: ([a]) => one(over(apply("hypot", a, ONE))),
  acosh: ([a]) =>
    one(unlessZero(minus(a, ONE), divided(product(apply("sqrt", minus(a, ONE)), apply("sqrt", plus(a, ONE)))))),
  atanh: ([a]) => one(over(oneLessSquare(a))),

  // These stand in generated adjoints and custom rules.
  times: ([d, slope]) => ({ slopes: [damped(slope), (change) => apply("times", d, change)] }),
  over: quotient,
  linearized: (operands) => ({
    slopes: operands.map((_, at) => (at > 0 && at % 2 === 0 ? damped(operands[at - 1]) : undefined)),
  }),
};

/** Whether the operation's value may be finite although the operand at `index` is not. */
export function absorbs({ operator, operands }: Operation, index: number): boolean {
  if (operator === "/" || operator === "%") return index === 1;
  if (operator === "**") return !((constantValue(operands[1]) as number) > 0);
  return !(operator in RULES) || ABSORBING.has(operator);
}

const ABSORBING = new Set<Operator>([
  "select",
  "max",
  "min",
  "exp",
  "expm1",
  "atan",
  "atan2",
  "tanh",
  "times",
  "over",
  "linearized",
]);

/** Undefined for an operator whose derivative is zero. `result` is how slopes refer to the operator's value. */
export function ruleOf(node: Operation, result: Expression = node): Rule | undefined {
  return RULES[node.operator]?.(node.operands, result);
}

/** The operands through which a derivative flows. */
export function differentiableOperands(node: Operation): Expression[] {
  if (["+", "-", "*", "/", "max", "min", "hypot", "atan2"].includes(node.operator)) return node.operands;
  const rule = ruleOf(node);
  if (!rule) return [];
  return "arms" in rule ? rule.arms : node.operands.filter((_, index) => rule.slopes[index]);
}
