import { afterEach, beforeAll, describe, expect, it, vi } from "vitest";
import { tape } from "../../ad-transform/runtime/tape.js";
import { BACKENDS, expectRightDerivatives, loadFiles, writeSources } from "./support.js";

/** Each kernel is written once, and compiled with checkpointed loops and with plain ones. */
const source = (loop) => `
import { checkpointed, type Const, type Int } from "mm5-adjoint/kernel";

function step(x: Float64Array, y: Float64Array, n: Int): void {
  const last = x[5];
  for (let i = 5; i > 0; i--) x[i] += 0.1 * Math.sin(x[i - 1] * y[i] + n);
  x[0] = x[0] > last ? 0.9 * x[0] : x[0] + 0.1 * last * y[0];
}
function run(x: Float64Array, y: Float64Array, steps: Int, bytes: number): void {
  for (${loop("n", "steps", "bytes")}) step(x, y, n);
}
export function simple(x: Float64Array, y: Float64Array, steps: Int, bytes: Const<number>): void {
  for (${loop("n", "steps", "bytes")}) step(x, y, n);
}
export function scalars(x: Float64Array, y: Float64Array, steps: Int, bytes: Const<number>): void {
  let [energy, visits, rising] = [y[0] * x[1], 0, true];
  for (${loop("n", "steps", "bytes")}) {
    if (n % 4 === 2) continue;
    const change = new Float64Array(6);
    for (let i = 0; i < 6; i++) change[i] = Math.cos(x[(i + visits) % 6] * energy);
    for (let i = 0; i < 6; i++) x[i] += (rising ? 0.1 : -0.05) * change[i];
    energy = 0.8 * energy + 0.1 * x[n % 6] ** 2;
    rising = !rising;
    visits++;
  }
  y[1] *= energy * x[2];
}
export function nested(x: Float64Array, y: Float64Array, steps: Int, bytes: Const<number>): void {
  for (${loop("outer", "steps", "bytes")}) {
    y[outer % 6] *= Math.cos(0.1 * x[1]);
    for (${loop("inner", "outer % 4", "bytes")}) step(x, y, inner);
  }
}
export function called(x: Float64Array, y: Float64Array, steps: Int, bytes: Const<number>): void {
  for (let pass = 0; pass < 2; pass++) {
    y[2] *= x[3];
    run(x, y, steps - pass, bytes);
    run(y, x, 2, bytes);
  }
}
export function broken(x: Float64Array, y: Float64Array, steps: Int, bytes: Const<number>): void {
  let sum = 0;
  for (${loop("n", "steps", "bytes")}) {
    step(x, y, n);
    if (n % 3 === 1) continue;
    sum += 0.5 + 0.1 * Math.sin(x[2]);
    if (sum > 1.9) break;
    y[n % 6] *= Math.cos(0.1 * sum);
  }
  y[0] *= sum;
}
function until(x: Float64Array, y: Float64Array, steps: Int, bytes: number): number {
  for (${loop("n", "steps", "bytes")}) {
    step(x, y, n);
    if (n + x[3] > 11) return x[1] * y[2];
  }
  return x[0];
}
export function returned(x: Float64Array, y: Float64Array, steps: Int, bytes: Const<number>): void {
  y[4] *= until(x, y, steps, bytes) + until(y, x, 2 * steps, bytes);
}
export function labelled(x: Float64Array, y: Float64Array, steps: Int, bytes: Const<number>): void {
  days: for (${loop("day", "steps", "bytes")}) {
    for (${loop("hour", "4", "bytes")}) {
      step(x, y, hour);
      if (day === 5 && hour === 2) break days;
      if (hour > day) continue days;
    }
    y[1] *= Math.cos(0.1 * x[4]);
  }
}
export function counted(x: Float64Array, steps: Int, bytes: Const<number>): void {
  for (${loop("n", "steps", "bytes")}) x[n % 2] += Math.sin(x[1 - (n % 2)]);
}`;

const [checkpointed, taped] = writeSources({
  "checkpointed.ts": source((n, count, bytes) => `const ${n} of checkpointed(${count}, ${bytes})`),
  "taped.ts": source((n, count) => `let ${n} = 0; ${n} < ${count}; ${n}++`),
});
const KERNELS = ["simple", "scalars", "nested", "called", "broken", "returned", "labelled"];
const BUDGETS = [0, 1, 48, 100, 150, 400, 1e18, Infinity, -1, NaN];

function gradient(adjoint, steps, bytes) {
  const [x9, x, y9, y] = [1, 2, 3, 4].map((k) => Float64Array.from({ length: 6 }, (_, i) => Math.cos(k + k * i)));
  adjoint(x9, x, y9, y, steps, bytes);
  return [...x, ...y];
}

describe.each(BACKENDS)("a checkpointed loop on %s", (backend) => {
  let kernels, plain;
  beforeAll(async () => {
    ({ kernels } = await loadFiles([checkpointed], backend));
    ({ kernels: plain } = await loadFiles([taped], "js"));
  });

  it.each(KERNELS)("has the derivatives of the plain loop: %s", (name) => {
    const fixed =
      (kernel) =>
      (...arrays) =>
        kernel(...arrays, 7, 150);
    const [M, L, A] = ["M", "L", "A"].map((family) => fixed(kernels[family + name]));
    expectRightDerivatives(fixed(plain[`M${name}`]), { M, L, A });
  });

  it.each(KERNELS)("gives the same bits for every budget: %s", (name) => {
    for (const steps of [-1, 0, 1, 2, 3, 23]) {
      const [first, ...others] = BUDGETS.map((bytes) => gradient(kernels[`A${name}`], steps, bytes));
      others.forEach((other, i) => expect(other, `${steps} steps, ${BUDGETS[i + 1]} bytes`).toEqual(first));
      gradient(plain[`A${name}`], steps, 0).forEach((value, i) => expect(first[i]).toBeCloseTo(value, 11));
    }
  });
});

describe("the schedule", () => {
  const STATE_BYTES = 16;
  let adjoint;
  beforeAll(async () => {
    adjoint = (await loadFiles([checkpointed], "js")).kernels.Acounted;
  });
  afterEach(() => vi.restoreAllMocks());
  const reverse = (steps, bytes) => adjoint(Float64Array.of(1, 2), Float64Array.of(1, 1), steps, bytes);

  /** The fewest forward steps that any schedule needs, by trying every place for the next checkpoint. */
  const known = new Map();
  function fewest(steps, checkpoints) {
    if (steps === 1 || checkpoints === 1) return (steps * (steps - 1)) / 2;
    const key = `${steps} ${checkpoints}`;
    const cost = (first) => first + fewest(first, checkpoints) + fewest(steps - first, checkpoints - 1);
    if (!known.has(key)) known.set(key, Math.min(...Array.from({ length: steps - 1 }, (_, i) => cost(i + 1))));
    return known.get(key);
  }

  it("recomputes as few steps as any schedule can", () => {
    // A step takes one sine, and its adjoint none.
    const sine = vi.spyOn(Math, "sin");
    for (const checkpoints of [1, 2, 3, 5, 8, 100]) {
      for (let steps = 1; steps <= 60; steps++) {
        sine.mockClear();
        reverse(steps, checkpoints * STATE_BYTES);
        expect(sine.mock.calls.length, `${steps} steps, ${checkpoints} checkpoints`).toBe(fewest(steps, checkpoints));
      }
    }
  });

  it.each([
    [0, 1],
    [31, 1],
    [32, 2],
    [79, 4],
    [80, 5],
  ])("with %i bytes holds %i states at most, and leaves none behind", (bytes, states) => {
    let [held, most] = [0, 0];
    const { save, restore } = Object.getPrototypeOf(tape);
    vi.spyOn(tape, "save").mockImplementation((array) => ((most = Math.max(most, ++held)), save.call(tape, array)));
    vi.spyOn(tape, "restore").mockImplementation((array) => (held--, restore.call(tape, array)));
    reverse(200, bytes);
    expect({ most, held }).toEqual({ most: states, held: 0 });
  });
});
