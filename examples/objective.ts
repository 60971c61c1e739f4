/** Differentiates a file's `cost(x, data)` twice, and offers it to the minimiser. */
import { fileURLToPath } from "node:url";
import { load } from "mm5-adjoint";
import type { Objective } from "./newton-cg.js";

type Vector = Float64Array;

/** The generated signatures, where `data` is Const and `result` is the adjoint of the cost. */
type CostKernels<Data> = {
  Mcost(x: Vector, data: Data): number;
  Acost(x9: Vector, x: Vector, data: Data, result: number): void;
  LAcost(x9: Vector, x9Dot: Vector, x: Vector, xDot: Vector, data: Data, result: number, resultDot: number): void;
};

/** `cost` must change neither of its arguments. */
export async function loadCost<Data>(file: URL, data: Data): Promise<Objective> {
  const { kernels } = await load<CostKernels<Data>>([fileURLToPath(file)], { secondOrder: true });
  return {
    value: (x) => kernels.Mcost(x, data),
    gradient(x) {
      const gradient = new Float64Array(x.length);
      kernels.Acost(x, gradient, data, 1);
      return gradient;
    },
    hessianTimes(x, direction) {
      const [gradient, product] = [new Float64Array(x.length), new Float64Array(x.length)];
      kernels.LAcost(x, direction, gradient, product, data, 1, 0);
      return product;
    },
  };
}
