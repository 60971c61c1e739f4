/** Maps between vectors, and the ways to combine them. Each method returns a new vector and leaves its argument alone. */
import type { Layout } from "./layout.js";
import type { Vector } from "./vector.js";

export interface Operator {
  readonly domain: Layout;
  readonly range: Layout;
  apply(x: Vector): Vector;
  linearise(x: Vector): Linearisation;
}

export interface LinearOperator extends Operator {
  transpose(y: Vector): Vector;
}

/** The Jacobian of an operator at a point. The operator's value there comes with it, since that costs no further run. */
export interface Linearisation extends LinearOperator {
  readonly value: Vector;
}

type VectorMap = (vector: Vector) => Vector;
type LinearMaps = Pick<LinearOperator, "apply" | "transpose">;

const checked =
  <Result>(layout: Layout, map: (vector: Vector) => Result) =>
  (vector: Vector): Result => {
    layout.require(vector.layout);
    return map(vector);
  };

export function linearOperator(domain: Layout, range: Layout, maps: LinearMaps): LinearOperator {
  const operator: LinearOperator = {
    domain,
    range,
    apply: checked(domain, (x) => maps.apply(x)),
    transpose: checked(range, (y) => maps.transpose(y)),
    linearise: (x) => ({ ...operator, value: operator.apply(x) }),
  };
  return operator;
}

export function nonlinearOperator(
  domain: Layout,
  range: Layout,
  maps: { apply: VectorMap; linearise(x: Vector): LinearMaps & { value: Vector } },
): Operator {
  return {
    domain,
    range,
    apply: checked(domain, maps.apply),
    linearise: checked(domain, (x) => {
      const jacobian = maps.linearise(x);
      return { ...linearOperator(domain, range, jacobian), value: jacobian.value };
    }),
  };
}

export const isLinear = (operator: Operator): operator is LinearOperator => "transpose" in operator;

export const symmetric = (layout: Layout, apply: VectorMap): LinearOperator =>
  linearOperator(layout, layout, { apply, transpose: apply });

export const diagonal = (weights: Vector): LinearOperator => symmetric(weights.layout, (x) => x.times(weights));

/** Keeps the parts that both layouts have. It picks some parts out, or pads them with zeros. */
export const selection = (domain: Layout, range: Layout): LinearOperator =>
  linearOperator(domain, range, { apply: (x) => x.to(range), transpose: (y) => y.to(domain) });

export const transpose = (operator: LinearOperator): LinearOperator =>
  linearOperator(operator.range, operator.domain, {
    apply: (y) => operator.transpose(y),
    transpose: (x) => operator.apply(x),
  });

/** x ↦ origin + x */
export function translation(origin: Vector): Operator {
  const apply: VectorMap = (x) => origin.plus(x);
  return nonlinearOperator(origin.layout, origin.layout, {
    apply,
    linearise: (x) => ({ ...symmetric(origin.layout, (dx) => dx.copy()), value: apply(x) }),
  });
}

/** The product, as it is written: the last operator acts first. */
export function compose(...operators: LinearOperator[]): LinearOperator;
export function compose(...operators: Operator[]): Operator;
export function compose(...operators: Operator[]): Operator {
  if (operators.length === 0) throw new RangeError("There are no operators to compose.");
  operators.slice(1).forEach(({ range }, n) => operators[n].domain.require(range));
  const [{ domain }, { range }] = [operators.at(-1)!, operators[0]];
  const apply: VectorMap = (x) => operators.reduceRight((vector, operator) => operator.apply(vector), x);
  if (operators.every(isLinear)) {
    return linearOperator(domain, range, {
      apply,
      transpose: (y) => operators.reduce((vector, operator) => operator.transpose(vector), y),
    });
  }
  return nonlinearOperator(domain, range, {
    apply,
    linearise(x) {
      const chain: Linearisation[] = [];
      for (const operator of operators.toReversed()) chain.unshift(operator.linearise(chain[0]?.value ?? x));
      return { ...compose(...chain), value: chain[0].value };
    },
  });
}
