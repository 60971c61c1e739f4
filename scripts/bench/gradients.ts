/** Our gradients of three kernels outside weather, beside hand-written C and ADOL-C. */
import { join } from "node:path";
import { load } from "../../ad-transform/index.js";
import type { LoadOptions } from "../../ad-transform/runtime/backend.js";
import { progress } from "../../drivers/common/progress.js";
import { mixtureProblem, rk4Problem, stencilProblem, type Problem } from "./problems.js";
import { bestTimes } from "./timing.js";
import { loadAdolc, loadByHand, type Gradient } from "./yardsticks.js";

/** Of the gradient's largest element. The codes differ in the order of their sums and in fused multiply-adds. */
const TOLERANCE = 1e-10;

export interface GradientTimes {
  title: string;
  ours: number;
  byHand: number;
  adolc?: { taping: number; gradient: number };
  /** The most that a yardstick's gradient differs from ours, relative to the largest element. */
  difference: number;
}

export async function loadOurs(problems: Problem[], options: LoadOptions): Promise<(problem: Problem) => Gradient> {
  const files = problems.map(({ name }) => join(import.meta.dirname, "kernels", `${name}.ts`));
  const { backend, bind } = await load(files, options);
  if (backend !== options.backend) throw new Error(`The kernels need the ${options.backend} back end.`);
  return ({ name, inputs, active, passive }) => {
    const gradient = new Float64Array(inputs.length);
    const adjoints = active(gradient);
    const run = bind(`A${name}`, ...active(inputs).flatMap((basic, i) => [basic, adjoints[i]]), ...passive, 1);
    return () => {
      gradient.fill(0);
      run();
      return gradient;
    };
  };
}

/** The largest difference, relative to the largest element. Throws if that is more than rounding. */
export function compareGradients(ours: Float64Array, theirs: Float64Array, whose: string): number {
  const largest = (vector: Float64Array): number => vector.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  const difference = largest(ours.map((value, i) => value - theirs[i])) / largest(theirs);
  if (!(difference <= TOLERANCE)) throw new Error(`Our gradient differs from ${whose} by ${difference}.`);
  return difference;
}

export async function measureGradients(): Promise<GradientTimes[]> {
  const problems = [rk4Problem(1000, 200), mixtureProblem(5000, 16, 32), stencilProblem(128, 128, 100)];
  const options = { backend: "native", threads: 1, notify: progress } as const;
  const oursOf = await loadOurs(problems, options);
  const [byHandOf, adolcOf] = [loadByHand(), loadAdolc()];
  if (!adolcOf) progress("ADOL-C is skipped: it needs a C++ compiler and Debian's libadolc-dev.");

  return problems.map((problem) => {
    const { name, title } = problem;
    progress(`Timing ${title}`);
    const [generated, written] = [oursOf(problem), byHandOf(problem)];
    const [ours, byHand] = bestTimes([generated, written], { rounds: 10, seconds: 1 });
    const difference = compareGradients(generated(), written(), `the hand-written one of ${name}`);
    if (!adolcOf) return { title, ours, byHand, difference };

    const { record, replay } = adolcOf(problem);
    const [taping] = bestTimes([record], { rounds: 2, seconds: 0 });
    const [gradient] = bestTimes([replay], { rounds: 4, seconds: 0 });
    const fromAdolc = compareGradients(generated(), replay(), `ADOL-C's of ${name}`);
    return { title, ours, byHand, adolc: { taping, gradient }, difference: Math.max(difference, fromAdolc) };
  });
}
