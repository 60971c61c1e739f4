/** Reverses packing.ts. */

const ESCAPE = -128;

/** The series' sizes, and `layer(time, k)`: its values row by row from the south, NaN where there is none. */
export async function unpack({ shape: [times, nz, ny, nx], codings, offset, residuals }) {
  const bytes = await inflate(residuals);
  let at = 0;
  const layers = codings.map(() => {
    const codes = new Int16Array(ny * nx);
    for (let y = 0, i = 0; y < ny; y++) {
      for (let x = 0, rise = 0; x < nx; x++, i++) {
        const first = bytes[at++];
        rise += first === ESCAPE ? (bytes[at++] << 8) | (bytes[at++] & 255) : first;
        codes[i] = rise + (y > 0 ? codes[i - nx] : 0);
      }
    }
    return codes;
  });
  const layer = (time, k) => {
    const [base, step] = codings[time * nz + k];
    return new Float64Array(layers[time * nz + k]).map((code) => (code ? (code + base) * step + offset : NaN));
  };
  return { times, nz, ny, nx, layer };
}

async function inflate(base64) {
  const text = atob(base64);
  const deflated = new Uint8Array(text.length).map((_, i) => text.charCodeAt(i));
  const stream = new Blob([deflated]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Int8Array(await new Response(stream).arrayBuffer());
}
