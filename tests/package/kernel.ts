import { add, zeros, type Const } from "mm5-adjoint/kernel";

export function sumOfPowers(x: Float64Array, power: Const<number>): number {
  const total = zeros(1);
  for (let i = 0; i < x.length; i++) add(total, 0, x[i] ** power);
  return total.get(0);
}
