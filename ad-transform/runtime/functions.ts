/** The small functions that generated expressions call. runtime.h has their twins in C. */

/** A derivative times a slope. Zero stays zero, even if the slope is infinite. */
export function times(derivative: number, slope: number): number {
  return derivative === 0 ? 0 : derivative * slope;
}

/** A derivative over a divisor. Zero stays zero, even if the divisor is zero too. */
export function over(derivative: number, divisor: number): number {
  return derivative === 0 ? 0 : derivative / divisor;
}

/** The mean of the values whose bits are set, which is exact if they are equal. Only the checks use it, on js. */
export function meanOfChosen(bits: number, ...values: number[]): number {
  let [mean, count] = [0, 0];
  for (let index = 0, left = bits; index < values.length; index++, left = Math.floor(left / 2)) {
    if (left % 2 === 0) continue;
    if (++count === 1) mean = values[index];
    else if (values[index] !== mean) mean += (values[index] - mean) / count;
  }
  return mean;
}

/** A kernel did something that has no meaning, at the source line that the message names. */
export class KernelError extends Error {
  override name = "KernelError";
}

export const TRAPS = {
  whole: (site: string, value: number): string => `${site}: ${value} is used where a whole number is needed`,
  inRange: (site: string, subscript: number, extent: number): string =>
    `${site}: the subscript ${subscript} is out of range, for a dimension of length ${extent}`,
  notNaN: (site: string): string => `${site}: this gives the first NaN`,
};

export function whole(value: number, site: string): number {
  if (!Number.isInteger(value)) throw new KernelError(TRAPS.whole(site, value));
  return value;
}

export function inRange(subscript: number, extent: number, site: string): number {
  if (!(subscript >= 0 && subscript < extent)) throw new KernelError(TRAPS.inRange(site, subscript, extent));
  return subscript;
}

export function notNaN(value: number, site: string): number {
  if (Number.isNaN(value)) throw new KernelError(TRAPS.notNaN(site));
  return value;
}

/**
 * How many steps to advance before the next checkpoint, when `steps` remain to be reversed with `checkpoints`
 * places, the present one included. c checkpoints and r repetitions reach β(c, r) = (c + r)! / (c! r!) steps, and
 * the least work is done by min(β(c, r - 1), steps - β(c - 1, r - 1)) for the least sufficient r (Griewank 1992).
 */
export function checkpointStride(steps: number, checkpoints: number): number {
  let [shorter, reach, repetitions] = [1, 1, 0];
  while (reach < steps) {
    repetitions++;
    [shorter, reach] = [reach, (reach * (checkpoints + repetitions)) / repetitions];
  }
  return Math.min(shorter, steps - (shorter * checkpoints) / (checkpoints + repetitions - 1));
}
