/** Vectors that are several laid end to end, and the operators on them. */
import { Layout } from "./layout.js";
import { compose, isLinear, linearOperator, nonlinearOperator, transpose } from "./operator.js";
import type { LinearOperator, Operator } from "./operator.js";
import { Vector } from "./vector.js";

export class BlockLayout extends Layout {
  constructor(readonly blocks: readonly Layout[]) {
    super(blocks.map(({ size }, n) => ({ name: `block ${n + 1}`, shape: [size] })));
  }

  /** The blocks share the vector's memory. */
  split(vector: Vector): Vector[] {
    return this.parts.map(({ name }, n) => new Vector(this.blocks[n], vector.values(name)));
  }

  join(blocks: Vector[]): Vector {
    const vector = new Vector(this);
    this.parts.forEach(({ offset }, n) => vector.data.set(blocks[n].data, offset));
    return vector;
  }
}

/** (x₁, x₂, ...) ↦ (A₁ x₁, A₂ x₂, ...) */
export function blockDiagonal(operators: LinearOperator[]): LinearOperator;
export function blockDiagonal(operators: Operator[]): Operator;
export function blockDiagonal(operators: Operator[]): Operator {
  const domain = new BlockLayout(operators.map((operator) => operator.domain));
  const range = new BlockLayout(operators.map((operator) => operator.range));
  const apply = (x: Vector): Vector => range.join(domain.split(x).map((block, n) => operators[n].apply(block)));
  if (operators.every(isLinear)) {
    return linearOperator(domain, range, {
      apply,
      transpose: (y) => domain.join(range.split(y).map((block, n) => operators[n].transpose(block))),
    });
  }
  return nonlinearOperator(domain, range, {
    apply,
    linearise(x) {
      const jacobians = domain.split(x).map((block, n) => operators[n].linearise(block));
      return { ...blockDiagonal(jacobians), value: range.join(jacobians.map(({ value }) => value)) };
    },
  });
}

/** x ↦ (A₁ x, A₂ x, ...) */
export const blockColumn = (operators: Operator[]): Operator =>
  compose(blockDiagonal(operators), copies(operators[0].domain, operators.length));

/** (x₁, x₂, ...) ↦ A₁ x₁ + A₂ x₂ + ... */
export const blockRow = (operators: Operator[]): Operator =>
  compose(transpose(copies(operators[0].range, operators.length)), blockDiagonal(operators));

/** x ↦ (x, x, ...), whose transpose is the sum of the blocks. */
function copies(layout: Layout, count: number): LinearOperator {
  const range = new BlockLayout(Array<Layout>(count).fill(layout));
  return linearOperator(layout, range, {
    apply: (x) => range.join(Array<Vector>(count).fill(x)),
    transpose: (y) => range.split(y).reduce((sum, block) => sum.axpy(1, block), new Vector(layout)),
  });
}
