/** Fields made small enough for a page. browser/unpacking.js reverses this. */
import { constants, deflateSync } from "node:zlib";
import type { Field } from "../cases/case.js";

/** One quantity at each of several times, shaped (level, y, x) or (y, x). It is shown as value × scale + offset. */
export interface Series {
  fields: Field[];
  scale?: number;
  offset?: number;
}

export interface PackedSeries {
  /** Times, levels, y, x. */
  shape: number[];
  /** For each layer of each time: code n > 0 stands for (n + base) × step + offset, and code 0 for no value. */
  codings: [base: number, step: number][];
  offset: number;
  /** Each code less west + south − south-west, as a signed byte or as ESCAPE and two more; deflated, in base 64. */
  residuals: string;
}

const ESCAPE = -128;

/** Rounds each layer to `steps` parts of its own range, at most 8000. Zero stays zero. */
export function pack({ fields, scale = 1, offset = 0 }: Series, steps: number): PackedSeries {
  const [nz, ny, nx] = [1, ...fields[0].shape].slice(-3);
  const codings: PackedSeries["codings"] = [];
  const bytes = new Int8Array(3 * fields.length * nz * ny * nx);
  let length = 0;
  for (const { data } of fields) {
    for (let k = 0; k < nz; k++) {
      const layer = data.subarray(k * ny * nx, (k + 1) * ny * nx);
      const [low, high] = finiteRange(layer);
      const step = Math.max((high - low) / steps, 1e-9 * Math.abs(high), 1e-300);
      const base = Math.floor(low / step) - 1;
      codings.push([base, step * scale]);
      length = encodeLayer(layer, nx, base, step, bytes, length);
    }
  }
  const residuals = deflateSync(bytes.subarray(0, length), { strategy: constants.Z_RLE }).toString("base64");
  return { shape: [fields.length, nz, ny, nx], codings, offset, residuals };
}

function finiteRange(values: Float64Array): [number, number] {
  let low = Infinity;
  let high = -Infinity;
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (value < low && value > -Infinity) low = value;
    if (value > high && value < Infinity) high = value;
  }
  return low <= high ? [low, high] : [0, 0];
}

/** Writes from `at` on, and returns where it stopped. */
function encodeLayer(layer: Float64Array, nx: number, base: number, step: number, out: Int8Array, at: number): number {
  const south = new Int32Array(nx);
  const perStep = 1 / step;
  for (let row = 0; row < layer.length; row += nx) {
    let westRise = 0;
    for (let x = 0; x < nx; x++) {
      // `| 0` rounds down, and turns what is not finite into 0.
      const code = (layer[row + x] * perStep - base + 0.5) | 0;
      const rise = code - south[x];
      const residual = rise - westRise;
      south[x] = code;
      westRise = rise;
      if (residual <= ESCAPE || residual >= -ESCAPE) {
        out[at++] = ESCAPE;
        out[at++] = residual >> 8;
      }
      out[at++] = residual;
    }
  }
  return at;
}
