/** Lorenz's 1996 model, integrated by the classical Runge-Kutta method. */
import type { Const, Int } from "mm5-adjoint/kernel";

const FORCING = 8;
const DT = 0.01;

/** dx[i]/dt = (x[i + 1] - x[i - 2]) x[i - 1] - x[i] + F, around a ring. */
function tendency(x: Float64Array, rate: Float64Array): void {
  const n = x.length;
  rate[0] = (x[1] - x[n - 2]) * x[n - 1] - x[0] + FORCING;
  rate[1] = (x[2] - x[n - 1]) * x[0] - x[1] + FORCING;
  for (let i = 2; i < n - 1; i++) rate[i] = (x[i + 1] - x[i - 2]) * x[i - 1] - x[i] + FORCING;
  rate[n - 1] = (x[0] - x[n - 3]) * x[n - 2] - x[n - 1] + FORCING;
}

/** The tendency at x + h slope. */
function stage(x: Float64Array, h: number, slope: Float64Array, rate: Float64Array): void {
  const trial = new Float64Array(x.length);
  for (let i = 0; i < x.length; i++) trial[i] = x[i] + h * slope[i];
  tendency(trial, rate);
}

/** Half the squared distance of the last state from the target. */
export function rk4(initial: Float64Array, target: Const<Float64Array>, steps: Int): number {
  const n = initial.length;
  const x = initial.slice();
  const k1 = new Float64Array(n);
  const k2 = new Float64Array(n);
  const k3 = new Float64Array(n);
  const k4 = new Float64Array(n);
  for (let step = 0; step < steps; step++) {
    tendency(x, k1);
    stage(x, DT / 2, k1, k2);
    stage(x, DT / 2, k2, k3);
    stage(x, DT, k3, k4);
    for (let i = 0; i < n; i++) x[i] += (DT / 6) * (k1[i] + 2 * k2[i] + 2 * k3[i] + k4[i]);
  }
  let sum = 0;
  for (let i = 0; i < n; i++) sum += (x[i] - target[i]) ** 2;
  return sum / 2;
}
