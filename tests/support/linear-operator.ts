/** The tests that every operator and transform must pass. */
import { expect, test } from "vitest";
import { gaussian, seededRandom } from "../../ad-transform/verify/random.js";
import { dot, norm, plusScaled } from "../../drivers/algebra/arrays.js";

/** A function of a vector, linearised about `point`. Each method returns a new vector. */
export interface LinearisedOperator {
  point: Float64Array;
  /** The size of a small change in each element of the point; 1 by default. */
  scale?: ArrayLike<number>;
  apply(x: Float64Array): Float64Array;
  tangent(dx: Float64Array): Float64Array;
  adjoint(dy: Float64Array): Float64Array;
}

const STEPS = [1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6];

function noise(length: number, seed: number, scale?: ArrayLike<number>): Float64Array {
  const random = seededRandom(seed);
  const values = new Float64Array(length);
  for (let n = 0; n < length; n++) values[n] = gaussian(random) * (scale?.[n] ?? 1);
  return values;
}

/** Declares the Taylor test and the dot-product test of the operator that `make` gives, which is called once. */
export function testLinearOperator(name: string, make: () => LinearisedOperator | Promise<LinearisedOperator>): void {
  let made: ReturnType<typeof make> | undefined;

  test(`${name}: the tangent is the limit of differences`, async () => {
    const operator = await (made ??= make());
    const dx = noise(operator.point.length, 1, operator.scale);
    const dy = operator.tangent(dx.slice());
    const at = (step: number): Float64Array => operator.apply(plusScaled(operator.point, step, dx));
    const misfit = (step: number): number => {
      const [ahead, behind] = [at(step), at(-step)];
      return norm(dy.map((slope, n) => (ahead[n] - behind[n]) / (2 * step) - slope)) / norm(dy);
    };
    expect(norm(dy)).toBeGreaterThan(0);
    let least = Infinity;
    for (const step of STEPS) if (!(least < 1e-6)) least = Math.min(least, misfit(step));
    expect(least).toBeLessThan(1e-6);
  });

  test(`${name}: the adjoint is the tangent's transpose`, async () => {
    const operator = await (made ??= make());
    const dx = noise(operator.point.length, 2, operator.scale);
    const image = operator.tangent(dx.slice());
    const dy = noise(image.length, 3);
    const difference = dot(image, dy) - dot(dx, operator.adjoint(dy.slice()));
    expect(Math.abs(difference) / norm(image)).toBeLessThan(1e-11);
  });
}
