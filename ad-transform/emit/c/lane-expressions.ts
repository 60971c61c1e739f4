/** Prints expressions whose values differ between lanes. Numbers are `Lanes` of doubles, and booleans are `Mask`s. */
import type { LaneRegion } from "../../analysis/lanes.js";
import { constantValue, negate, operandOf, readsAny, someNode, typeOf } from "../../ir/expressions.js";
import type { Expression, Operation, Reference, Routine, Variable } from "../../ir/nodes.js";
import { isComparison, type Operator } from "../../ir/operators.js";
import type { Names } from "../names.js";
import { applied, atom, conditional, infix, prefixed, type Code } from "../printer.js";
import { CPrinter } from "./routine.js";
import { scalarFunction, smallPower } from "./spelling.js";
import type { UnitScope } from "./unit-scope.js";

const COMPARISONS: Partial<Record<Operator, string>> = {
  "<": "LT",
  "<=": "LE",
  ">": "GT",
  ">=": "GE",
  "===": "EQ",
  "!==": "NE",
};
/** The rest are computed lane by lane. */
const VECTOR_FUNCTIONS = new Set<Operator>([
  "sqrt",
  "abs",
  "floor",
  "ceil",
  "trunc",
  "sign",
  "exp",
  "log",
  "times",
  "over",
]);

/** Evaluating it can fault, so it must not be evaluated on behalf of no lane at all. */
export const mayFault = (expression: Expression): boolean =>
  someNode(expression, (node) =>
    node.kind === "reference" ? node.subscripts.length > 0 : node.kind === "operation" && node.operator === "whole",
  );

/** A product that may be added without being rounded first: one of derivatives, on which no branch depends. */
function isFusible(term: Expression): boolean {
  const product = operandOf(term, "negate") ?? term;
  return product.kind === "operation" && product.operator === "*" && readsAny(product, (input) => !!input.derivativeOf);
}

export abstract class LaneExpressionPrinter extends CPrinter {
  /** The lanes that are at work, and whether there is sure to be one. */
  protected active = { mask: "", occupied: true };
  /** The vector loop's own mask, which no branch has narrowed. */
  protected loopMask?: string;
  /** The register that stands for the one element of an array that the loop touches. */
  protected readonly registers = new Map<Variable, string>();

  constructor(
    routine: Routine,
    unit: UnitScope,
    protected readonly region: LaneRegion,
    names?: Names,
  ) {
    super(routine, unit, names);
  }

  protected under<T>(mask: string, occupied: boolean, work: () => T): T {
    const outer = this.active;
    this.active = { mask, occupied };
    const result = work();
    this.active = outer;
    return result;
  }

  private anyLane(value: Code, expression: Expression): Code {
    const { mask, occupied } = this.active;
    return occupied || !mayFault(expression) ? value : conditional([atom(`lanes_any(${mask})`), value, atom("0")]);
  }

  protected lanes(expression: Expression): Code {
    const spread = this.region.spreadOf(expression);
    if (spread === "uniform") return applied("lanes_of", [this.anyLane(this.real(expression), expression)]);
    if (spread === "consecutive") return applied("lanes_from", [this.anyLane(this.integer(expression), expression)]);
    return expression.kind === "reference" ? this.load(expression) : this.laneOperation(expression as Operation);
  }

  /** How an element is reached: the suffix of the runtime's load or store, and its arguments. */
  protected address(element: Reference): {
    form: "own" | "row" | "scattered" | "own_scattered" | "shared";
    place: string;
  } {
    const { variable, subscripts } = element;
    if (this.registers.has(variable)) return { form: "own", place: this.registers.get(variable)! };
    const name = this.variable(variable);
    const spreads = subscripts.map((each) => this.region.spreadOf(each));
    const isOwn = this.region.spreadOfVariable(variable) === "varying";
    const index = (): string => {
      const faults = !this.active.occupied && subscripts.some(mayFault);
      return faults ? `lanes_any(${this.active.mask}) ? ${this.flatIndex(element)} : 0` : this.flatIndex(element);
    };
    if (spreads.every((spread) => spread === "uniform"))
      return { form: isOwn ? "own" : "shared", place: `${name}[${index()}]` };
    if (
      !isOwn &&
      spreads.every((spread, axis) => spread === (axis === spreads.length - 1 ? "consecutive" : "uniform"))
    ) {
      return { form: "row", place: `${name} + (${index()})` };
    }
    const strides = this.stridesOf(element);
    const terms = subscripts.map((each, axis) =>
      strides[axis] ? infix("*", this.lanes(each), applied("lanes_of", [strides[axis]])) : this.lanes(each),
    );
    return {
      form: isOwn ? "own_scattered" : "scattered",
      place: `${name}, ${terms.reduce((a, b) => infix("+", a, b))[0]}`,
    };
  }

  private load(element: Reference): Code {
    if (!element.variable.array) return atom(this.names.of(element.variable));
    const { form, place } = this.address(element);
    const { mask, occupied } = this.active;
    if (form === "own")
      return occupied ? atom(place) : conditional([atom(`lanes_any(${mask})`), atom(place), atom("lanes_of(0)")]);
    const suffix = element.variable.type === "int" && form !== "own_scattered" ? "_int" : "";
    const isLeading = form === "row" && !suffix && mask === this.loopMask;
    return atom(`lanes_load_${isLeading ? "leading" : form}${suffix}(${place}, ${mask})`);
  }

  /** Names the lanes for which a condition holds and those for which it does not, for the length of an expression. */
  private split(condition: Expression, work: (holds: string, fails: string) => Code): Code {
    return this.names.within(() => {
      const { mask } = this.active;
      const test = this.mask(condition);
      const [holds, fails] = [this.names.fresh("holds"), this.names.fresh("fails")];
      const masks = `const Mask ${holds} = ${infix("&", atom(mask), test)[0]}, ${fails} = ${mask} & ~${holds};`;
      return atom(`({ ${masks} ${work(holds, fails)[0]}; })`);
    });
  }

  private choice([condition, a, b]: Expression[], print: (arm: Expression) => Code, blend: string): Code {
    if (this.region.isUniform(condition)) {
      const { mask } = this.active;
      const test = this.anyLane(this.boolean(condition), condition);
      return conditional([test, ...[a, b].map((arm) => this.under(mask, this.active.occupied, () => print(arm)))]);
    }
    return this.split(condition, (holds, fails) =>
      applied(blend, [atom(holds), this.under(holds, false, () => print(a)), this.under(fails, false, () => print(b))]),
    );
  }

  protected plus(sum: Code, term: Expression): Code {
    if (!isFusible(term)) return infix("+", sum, this.lanes(term));
    const opposite = operandOf(term, "negate");
    const [a, b] = ((opposite ?? term) as Operation).operands.map((factor) => this.lanes(factor));
    return applied("lanes_fma", [opposite ? prefixed("-", a) : a, b, sum]);
  }

  private laneOperation(node: Operation): Code {
    const { operator, operands } = node;
    if (operator === "select") return this.choice(operands, (arm) => this.lanes(arm), "lanes_blend");
    if (operator === "+" || operator === "-") {
      const [a, b] = operands;
      if (isFusible(b)) return this.plus(this.lanes(a), operator === "+" ? b : negate(b));
      if (isFusible(a)) return this.plus(operator === "+" ? this.lanes(b) : prefixed("-", this.lanes(b)), a);
    }
    const codes = operands.map((operand) => this.lanes(operand));
    const mask = atom(this.active.mask);
    if (["+", "-", "*", "/"].includes(operator)) return infix(operator, codes[0], codes[1]);
    if (operator === "negate") return prefixed("-", codes[0]);
    if (operator === "min" || operator === "max") return codes.reduce((a, b) => applied(`lanes_${operator}`, [a, b]));
    if (VECTOR_FUNCTIONS.has(operator)) return applied(`lanes_${operator}`, codes);
    if (operator === "whole")
      return applied("lanes_whole", [atom("work"), codes[0], mask, atom(this.unit.siteText(node))]);
    if (operator === "**") {
      const power = smallPower(constantValue(operands[1]));
      return power ? applied(power, [codes[0]]) : applied("lanes_pow", [...codes, mask]);
    }
    const name = atom(scalarFunction(operator, codes.length));
    if (codes.length === 1) return applied("lanes_each", [name, codes[0], mask]);
    return codes.reduce((a, b) => applied("lanes_each_pair", [name, a, b, mask]));
  }

  /** The lanes that are not at work may hold anything. */
  protected mask(expression: Expression): Code {
    if (this.region.isUniform(expression))
      return applied("mask_of", [this.anyLane(this.boolean(expression), expression)]);
    if (expression.kind !== "operation") return atom(this.names.of((expression as Reference).variable));
    const { operator, operands } = expression;
    const [a, b] = operands;
    if (isComparison(operator) && typeOf(a) === "bool") {
      const differ = infix("^", this.mask(a), this.mask(b));
      return operator === "!==" ? differ : prefixed("~", differ);
    }
    if (isComparison(operator))
      return applied("lanes_compare", [this.lanes(a), this.lanes(b), atom(`LANES_${COMPARISONS[operator]}`)]);
    switch (operator) {
      case "!":
        return prefixed("~", this.mask(a));
      case "&&":
        return this.split(a, (holds) =>
          infix(
            "&",
            atom(holds),
            this.under(holds, false, () => this.mask(b)),
          ),
        );
      case "||":
        return this.split(a, (holds, fails) =>
          infix(
            "|",
            atom(holds),
            this.under(fails, false, () => this.mask(b)),
          ),
        );
      case "select":
        return this.choice(operands, (arm) => this.mask(arm), "mask_blend");
      default:
        return applied(`lanes_${operator}`, [this.lanes(a)]);
    }
  }
}
