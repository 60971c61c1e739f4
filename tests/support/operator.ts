/** The tests that every operator must pass. */
import { describe, expect, test } from "vitest";
import type { Operator } from "../../drivers/algebra/operator.js";
import { Vector } from "../../drivers/algebra/vector.js";

export interface Subject {
  operator: Operator;
  /** Where it is linearised; at zero by default. */
  point?: Vector;
  /** The size of a small change in each element of the point; 1 by default. */
  scale?: Vector | number;
  isSymmetric?: boolean;
}

const STEPS = [1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6];

const isSame = (a: Vector, b: Vector): boolean => a.data.every((value, n) => value === b.data[n]);

/** Declares the tests of the operator that `make` gives, which is called once. */
export function testOperator(name: string, make: () => Subject | Promise<Subject>): void {
  let made: ReturnType<typeof make> | undefined;
  async function subject() {
    const { operator, point = new Vector(operator.domain), scale = 1, isSymmetric } = await (made ??= make());
    const [dx, dy] = [Vector.noise(operator.domain, 1).times(scale), Vector.noise(operator.range, 2)];
    return { operator, point, dx, dy, isSymmetric, linear: operator.linearise(point) };
  }

  describe(name, () => {
    test("has the limit of differences as its tangent", async () => {
      const { operator, point, dx, linear } = await subject();
      const slope = linear.apply(dx);
      const misfit = (step: number): number => {
        const [ahead, behind] = [step, -step].map((size) => operator.apply(point.plus(dx, size)));
        return slope.plus(ahead.minus(behind), -1 / (2 * step)).norm() / slope.norm();
      };
      expect(slope.norm()).toBeGreaterThan(0);
      let least = Infinity;
      for (const step of STEPS) if (!(least < 1e-6)) least = Math.min(least, misfit(step));
      expect(least).toBeLessThan(1e-6);
    });

    test("has that tangent's transpose as its adjoint", async () => {
      const { dx, dy, linear, isSymmetric } = await subject();
      const [image, gradient] = [linear.apply(dx), linear.transpose(dy)];
      expect(Math.abs(image.dot(dy) - dx.dot(gradient)) / image.norm()).toBeLessThan(1e-11);
      if (isSymmetric) expect(linear.apply(dy).minus(gradient).norm()).toBeLessThanOrEqual(1e-11 * gradient.norm());
    });

    test("shares no memory with its arguments, and forgets nothing when it is used elsewhere", async () => {
      const { operator, point, dx, dy, linear } = await subject();
      const given = [point, dx, dy];
      const before = given.map((vector) => vector.copy());
      const results = [operator.apply(point), linear.apply(dx), linear.transpose(dy)];
      const kept = results.map((vector) => vector.copy());
      for (const { data } of results) data.fill(NaN);
      expect(given.map((vector, n) => isSame(vector, before[n]))).toEqual([true, true, true]);

      operator.linearise(point.plus(dx, 0.01)).transpose(dy);
      const again = [linear.value, linear.apply(dx), linear.transpose(dy)];
      expect(again.map((vector, n) => isSame(vector, kept[n]))).toEqual([true, true, true]);
    });

    test("refuses a vector of another kind", async () => {
      const { operator, linear } = await subject();
      const stranger = Vector.ofFields({ stranger: Vector.from([1, 2]).field("values") });
      for (const use of [
        () => operator.apply(stranger),
        () => linear.apply(stranger),
        () => linear.transpose(stranger),
      ]) {
        expect(use).toThrow(RangeError);
      }
    });
  });
}
