/** Carries a field to another grid on the same map, level by level. */
import type { Const, Field2, Field3 } from "mm5-adjoint/kernel";

/** Along one axis, point j of the new grid takes weight(j, n) of the old grid's point first[j] + n. */
export interface AxisWeights {
  first: Int32Array;
  weight: Field2;
}

export function regrid(rows: Const<AxisWeights>, columns: Const<AxisWeights>, from: Field3, to: Field3): void {
  for (let k = 0; k < to.shape[0]; k++) {
    for (let y = 0; y < to.shape[1]; y++) {
      for (let x = 0; x < to.shape[2]; x++) {
        let sum = 0;
        for (let j = 0; j < rows.weight.shape[1]; j++) {
          for (let i = 0; i < columns.weight.shape[1]; i++) {
            const weight = rows.weight.get(y, j) * columns.weight.get(x, i);
            sum += weight * from.get(k, rows.first[y] + j, columns.first[x] + i);
          }
        }
        to.set(k, y, x, sum);
      }
    }
  }
}
