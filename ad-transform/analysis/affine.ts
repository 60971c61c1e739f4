/** Subscripts as sums of terms with constant coefficients. */
import { constantValue, keyOf, literal, minus, plus, product, shifted, ZERO } from "../ir/expressions.js";
import type { Expression } from "../ir/nodes.js";

export interface Term {
  /** A variable, or anything else that is not a sum. */
  factor: Expression;
  coefficient: number;
}

interface Affine {
  /** By the factor's key. */
  terms: Map<string, Term>;
  constant: number;
}

export function affineOf(expression: Expression): Affine {
  const form: Affine = { terms: new Map(), constant: 0 };
  const add = (node: Expression, coefficient: number): void => {
    const value = constantValue(node);
    if (Number.isInteger(value)) return void (form.constant += coefficient * (value as number));
    if (node.kind === "operation") {
      const [a, b] = node.operands;
      if (node.operator === "negate") return add(a, -coefficient);
      if (node.operator === "+" || node.operator === "-") {
        add(a, coefficient);
        return add(b, node.operator === "+" ? coefficient : -coefficient);
      }
      if (node.operator === "*" && Number.isInteger(constantValue(a)))
        return add(b, coefficient * (constantValue(a) as number));
      if (node.operator === "*" && Number.isInteger(constantValue(b)))
        return add(a, coefficient * (constantValue(b) as number));
    }
    const key = keyOf(node);
    const total = (form.terms.get(key)?.coefficient ?? 0) + coefficient;
    if (total === 0) form.terms.delete(key);
    else form.terms.set(key, { factor: node, coefficient: total });
  };
  add(expression, 1);
  return form;
}

/** Equal for forms that differ by a constant. */
export function linearKey({ terms }: Affine): string {
  return [...terms]
    .map(([key, { coefficient }]) => `${coefficient}*${key}`)
    .sort()
    .join();
}

export function sumOfTerms(terms: Iterable<Term>, constant: number): Expression {
  let sum: Expression = ZERO;
  for (const { factor, coefficient } of terms) {
    sum = (coefficient > 0 ? plus : minus)(sum, product(literal(Math.abs(coefficient)), factor));
  }
  return shifted(sum, constant);
}
