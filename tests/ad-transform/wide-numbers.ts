/** Binary floating point on BigInt, which neither overflows nor underflows, and in which 1 - a² never cancels. */

/** digits · 2^exponent */
interface Big {
  digits: bigint;
  exponent: number;
}
export type Wide = Big | number;

const BITS = 256;
const lengthOf = ({ digits }: Big): number => (digits < 0n ? -digits : digits).toString(2).length;

export function wide(a: Wide): Big {
  if (typeof a !== "number") return a;
  if (a === 0) return { digits: 0n, exponent: 0 };
  const exponent = Math.max(Math.floor(Math.log2(Math.abs(a))) - 54, -1074);
  return { digits: BigInt(a / 2 ** exponent), exponent };
}

const withExponent = (a: Big, exponent: number): bigint => a.digits << BigInt(a.exponent - exponent);

export function toDouble(value: Wide): number {
  const a = wide(value);
  if (a.digits === 0n) return 0;
  const exponent = a.exponent + lengthOf(a);
  const fraction = Number(withExponent(a, exponent - 64)) / 2 ** 64;
  return fraction * 2 ** Math.floor(exponent / 2) * 2 ** Math.ceil(exponent / 2);
}

export function add(first: Wide, second: Wide): Big {
  const [a, b] = [wide(first), wide(second)];
  const exponent = Math.min(a.exponent, b.exponent);
  return { digits: withExponent(a, exponent) + withExponent(b, exponent), exponent };
}

export function mul(first: Wide, second: Wide): Big {
  const [a, b] = [wide(first), wide(second)];
  return { digits: a.digits * b.digits, exponent: a.exponent + b.exponent };
}

export const neg = (a: Wide): Big => mul(-1, a);
export const sub = (a: Wide, b: Wide): Big => add(a, neg(b));

export function div(first: Wide, second: Wide): Big {
  const [a, b] = [wide(first), wide(second)];
  const exponent = a.exponent + lengthOf(a) - lengthOf(b) - BITS;
  return { digits: withExponent(a, exponent) / b.digits, exponent: exponent - b.exponent };
}

/** To a double's accuracy, for a power in eighths: a = m · 2^(8 k), so aⁿ = mⁿ · 2^(8 k n). */
export function power(base: Wide, n: number): Big {
  const a = wide(base);
  const scale = 8 * Math.round((a.exponent + lengthOf(a)) / 8);
  return mul(toDouble({ ...a, exponent: a.exponent - scale }) ** n, { digits: 1n, exponent: scale * n });
}

export const sqrt = (a: Wide): Big => power(a, 0.5);

/** To a double's accuracy. Beyond ±1400 it stays constant, far outside the range of doubles. */
export function exp(a: number): Big {
  const root = Math.exp(Math.min(Math.max(a, -1400), 1400) / 2);
  return mul(root, root);
}
