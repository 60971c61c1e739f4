/**
 * Runs a program's own text on dual numbers, with JavaScript's control flow and none of the compiler's code.
 * A dual of duals gives second derivatives. At an exact tie, min and max take the mean of the slopes, and abs is flat.
 */
import ndarray, { type NdArray } from "ndarray";
import { ts } from "ts-morph";

export type Value = number | Dual;

export class Dual {
  constructor(
    readonly value: Value,
    readonly slope: Value,
  ) {}
}

/** The program proves nothing at this point: it runs too long, leaves ±10⁴, or all but ties in a comparison. */
export class Unfit extends Error {}

const [LARGEST, NEAR_TIE, MOST_OPERATIONS] = [1e4, 1e-9, 300_000];
let [operations, stores] = [0, 0];

export const valueOf = (a: Value): Value => (a instanceof Dual ? a.value : a);
export const slopeOf = (a: Value): Value => (a instanceof Dual ? a.slope : 0);
export const plain = (a: Value): number => (a instanceof Dual ? plain(a.value) : a);

type Binary = (a: Value, b: Value) => Value;
const binary = (f: (a: number, b: number) => number, slope: (a: Value, b: Value, da: Value, db: Value) => Value) => {
  const lifted: Binary = (a, b) => {
    if (typeof a === "number" && typeof b === "number") return f(a, b);
    return new Dual(lifted(valueOf(a), valueOf(b)), slope(valueOf(a), valueOf(b), slopeOf(a), slopeOf(b)));
  };
  return lifted;
};
const add: Binary = binary(
  (a, b) => a + b,
  (_a, _b, da, db) => add(da, db),
);
const sub: Binary = binary(
  (a, b) => a - b,
  (_a, _b, da, db) => sub(da, db),
);
const mul: Binary = binary(
  (a, b) => a * b,
  (a, b, da, db) => add(mul(da, b), mul(a, db)),
);
const div: Binary = binary(
  (a, b) => a / b,
  (a, b, da, db) => div(sub(mul(da, b), mul(a, db)), mul(b, b)),
);
const rem: Binary = binary(
  (a, b) => a % b,
  (a, b, da, db) => sub(da, mul(db, math.trunc(div(a, b)))),
);
const pow: Binary = binary(Math.pow, (a, b, da, db) =>
  add(mul(da, mul(b, b === 1 ? 1 : pow(a, sub(b, 1)))), db === 0 ? 0 : mul(db, mul(pow(a, b), math.log(a)))),
);
const square = (a: Value): Value => mul(a, a);

/** a - b, which must be zero or clearly not. */
function gap(a: Value, b: Value): number {
  const difference = plain(a) - plain(b);
  if (difference !== 0 && Math.abs(difference) < NEAR_TIE) throw new Unfit("near tie");
  return difference;
}

const SLOPES: Record<string, (a: Value) => Value> = {
  sin: (a) => math.cos(a),
  cos: (a) => sub(0, math.sin(a)),
  tan: (a) => pow(math.cos(a), -2),
  asin: (a) => pow(sub(1, square(a)), -0.5),
  acos: (a) => sub(0, SLOPES.asin(a)),
  atan: (a) => div(1, add(1, square(a))),
  sinh: (a) => math.cosh(a),
  cosh: (a) => math.sinh(a),
  tanh: (a) => div(1, square(math.cosh(a))),
  asinh: (a) => pow(add(square(a), 1), -0.5),
  acosh: (a) => pow(sub(square(a), 1), -0.5),
  atanh: (a) => div(1, sub(1, square(a))),
  exp: (a) => math.exp(a),
  expm1: (a) => math.exp(a),
  log: (a) => div(1, a),
  log1p: (a) => div(1, add(1, a)),
  log2: (a) => div(Math.LOG2E, a),
  log10: (a) => div(Math.LOG10E, a),
  sqrt: (a) => mul(0.5, pow(a, -0.5)),
  cbrt: (a) => div(pow(a, -2 / 3), 3),
  abs: (a) => Math.sign(gap(a, 0)),
  fround: () => 1,
};

/** The operands that attain the extreme share its slope equally. */
const extreme =
  (pick: (...values: number[]) => number) =>
  (...operands: Value[]): Value => {
    const value = pick(...operands.map(plain));
    const shared = (tied: Value[]): Value =>
      tied.some((a) => a instanceof Dual)
        ? new Dual(shared(tied.map(valueOf)), div(tied.map(slopeOf).reduce(add), tied.length))
        : value;
    return shared(operands.filter((a) => gap(a, value) === 0));
  };

const real = Math as unknown as Record<string, (a: number) => number>;
const math: Record<string, (...operands: Value[]) => Value> = {
  pow,
  imul: (a, b) => Math.imul(plain(a), plain(b)),
  clz32: (a) => Math.clz32(plain(a)),
  max: extreme(Math.max),
  min: extreme(Math.min),
  hypot: binary(Math.hypot, (a, b, da, db) => div(add(mul(a, da), mul(b, db)), math.hypot(a, b))),
  atan2: binary(Math.atan2, (a, b, da, db) => div(sub(mul(b, da), mul(a, db)), add(square(a), square(b)))),
};
for (const [name, slope] of Object.entries(SLOPES))
  math[name] = (a) => (a instanceof Dual ? new Dual(math[name](a.value), mul(slope(a.value), a.slope)) : real[name](a));
for (const name of ["floor", "ceil", "round", "trunc", "sign"])
  math[name] = (a) => (gap(a, Math.round(2 * plain(a)) / 2), real[name](plain(a)));

const ARITHMETIC: Record<string, Binary> = { "+": add, "-": sub, "*": mul, "/": div, "%": rem, "**": pow };
const COMPARISONS: Record<string, (gap: number) => boolean> = {
  "<": (d) => d < 0,
  ">": (d) => d > 0,
  "<=": (d) => d <= 0,
  ">=": (d) => d >= 0,
};

function operate(operator: string, a: Value, b: Value): Value | boolean {
  if (++operations > MOST_OPERATIONS) throw new Unfit("too long");
  if (operator in COMPARISONS) return COMPARISONS[operator](gap(a, b));
  const result = ARITHMETIC[operator](a, b);
  if (!(Math.abs(plain(result)) < LARGEST)) throw new Unfit("too large");
  return result;
}

function List(length: number): Value[] {
  return Array(length).fill(0);
}
List.from = (values: Value[]) => ((stores += values.length), [...values]);

type Formula = (...operands: Value[]) => Value;

/** The slopes are believed, even where they are not the value's own. */
function withSlopes(value: Formula, ...slopes: Formula[]): Formula {
  const lifted: Formula = (...operands) => {
    if (!operands.some((a) => a instanceof Dual)) return value(...operands);
    const at = operands.map(valueOf);
    return new Dual(lifted(...at), slopes.map((slope, i) => mul(slope(...at), slopeOf(operands[i]))).reduce(add));
  };
  return lifted;
}

const LIBRARY = {
  operate,
  Math: math,
  Float64Array: List,
  stopGradient: plain,
  withSlopes,
  withAdjoint: (routine: unknown) => routine,
  stored: (value: unknown) => (stores++, value),
  zeros: (rows: number, columns: number) => ndarray(List(rows * columns) as number[], [rows, columns]),
  checkpointed: (count: number) => Array(count).keys(),
  add: (field: NdArray<number[]>, ...rest: number[]) => {
    const amount = rest.pop()!;
    stores++;
    field.set(...rest, operate("+", field.get(...rest), amount) as number);
  },
};

/** Turns `a + b` into `operate("+", a, b)`, and passes whatever is stored or returned through `stored`. */
const overloading: ts.TransformerFactory<ts.SourceFile> = (context) => {
  const { factory } = context;
  const call = (operator: string, ...operands: ts.Expression[]): ts.Expression =>
    factory.createCallExpression(
      factory.createIdentifier("operate"),
      [],
      [factory.createStringLiteral(operator), ...operands],
    );
  const stored = (value: ts.Expression): ts.Expression =>
    factory.createCallExpression(factory.createIdentifier("stored"), [], [value]);
  const visit = (original: ts.Node): ts.Node => {
    const node = ts.visitEachChild(original, visit, context);
    if (ts.isVariableDeclaration(node) && node.initializer)
      return factory.updateVariableDeclaration(node, node.name, undefined, undefined, stored(node.initializer));
    if (ts.isReturnStatement(node) && node.expression) return factory.createReturnStatement(stored(node.expression));
    const isSet =
      ts.isCallExpression(node) &&
      ts.isPropertyAccessExpression(node.expression) &&
      node.expression.name.text === "set";
    if (isSet || ts.isPostfixUnaryExpression(node)) return stored(node);
    if (ts.isPrefixUnaryExpression(node) && node.operator === ts.SyntaxKind.MinusToken)
      return call("-", factory.createNumericLiteral(0), node.operand);
    if (!ts.isBinaryExpression(node)) return node;
    const operator = ts.tokenToString(node.operatorToken.kind)!;
    if (operator in ARITHMETIC || operator in COMPARISONS) return call(operator, node.left, node.right);
    if (operator === "=") return stored(node);
    if (!/^[-+*/]=$/.test(operator)) return node;
    return stored(factory.createAssignment(node.left, call(operator[0], node.left, node.right)));
  };
  return (file) => visit(file) as ts.SourceFile;
};

/** The function `entry` of a text without imports, for arrays of `Value`. It returns its count of stores. */
export function onDuals(text: string, entry: string): (state: unknown, setup: unknown) => number {
  const { outputText } = ts.transpileModule(text.replace(/^import .*$|^export /gm, ""), {
    compilerOptions: { target: ts.ScriptTarget.ES2022 },
    transformers: { before: [overloading] },
  });
  operations = 0;
  const run = new Function(...Object.keys(LIBRARY), `${outputText}\nreturn ${entry};`)(...Object.values(LIBRARY));
  return (state, setup) => ((operations = stores = 0), run(state, setup), stores);
}
