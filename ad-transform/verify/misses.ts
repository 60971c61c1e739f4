/** How far differences of the function lie from its tangent, element by element. */
import type { Subject } from "./subject.js";

/** The function along x + αh, where α may have either sign. */
export class Line {
  /** L h */
  readonly slope: Float64Array;

  constructor(
    private readonly subject: Pick<Subject, "point" | "evaluate" | "tangent">,
    private readonly base: Float64Array,
    readonly direction: Float64Array,
  ) {
    this.slope = subject.tangent(direction).slice();
  }

  /** (f(x + αh) − f(x)) / α − L h */
  miss(size: number): Float64Array {
    const { subject, base, direction, slope } = this;
    const values = subject.evaluate(subject.point.map((x, i) => x + size * direction[i]));
    return values.map((value, i) => (value - base[i]) / size - slope[i]);
  }

  /** The same for the centred difference. */
  centredMiss(size: number): Float64Array {
    const behind = this.miss(-size);
    return this.miss(size).map((ahead, i) => (ahead + behind[i]) / 2);
  }
}

/** Misses that differ by less than this share are the same. */
const AGREEMENT = 0.25;

/** Whether most of the first miss, by its square, lies in elements where all the others are the same as it. */
export function areSettled([first, ...others]: Float64Array[]): boolean {
  let [settled, total] = [0, 0];
  first.forEach((miss, i) => {
    total += miss ** 2;
    if (others.every((other) => Math.abs(other[i] - miss) <= AGREEMENT * Math.abs(miss))) settled += miss ** 2;
  });
  return settled > total / 2;
}
