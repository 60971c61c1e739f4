/** Kernels `f(a, w, index)` that change a few elements of a long array at a time. `index` holds the rows' starts. */
const rule = (name: string, loop: string, place: string, skip = "") => `
function ${name}Value(a: Float64Array, w: Float64Array, index: Int32Array, r: Int): void {
  const m = w.length;
  ${loop} { ${skip} a[${place}] *= w[j % m]; }
}
function ${name}Tangent(a9: Float64Array, a: Float64Array, w9: Float64Array, w: Float64Array, index: Int32Array, r: Int): void {
  const m = w.length;
  ${loop} { ${skip.replace("a[", "a9[")} a[${place}] = a[${place}] * w9[j % m] + a9[${place}] * w[j % m]; }
  ${name}Value(a9, w9, index, r);
}
function ${name}Adjoint(a9: Float64Array, a: Float64Array, w9: Float64Array, w: Float64Array, index: Int32Array, r: Int): void {
  const m = w.length;
  ${loop} { ${skip.replace("a[", "a9[")} w[j % m] += a9[${place}] * a[${place}]; a[${place}] *= w9[j % m]; }
  ${name}Value(a9, w9, index, r);
}
const ${name} = withAdjoint(${name}Value, { tangent: ${name}Tangent, adjoint: ${name}Adjoint });`;

const ROW = "for (let j = 0; j < m; j++)";
const SPARSE = "for (let j = index[r]; j < index[r + 1]; j++)";
const ROWS = "for (let r = 0; r < rows; r++)";
const STEPS = "for (const r of checkpointed(rows, 8 * m * rows))";
const ADVANCE = "w[j] = Math.sin(w[j]) + 0.1;";

export const BODIES = {
  sparseRows: `${ROWS} { let sum = 0; ${SPARSE} sum += a[j]; ${SPARSE} a[j] /= sum; }`,
  sparseHelper: `${ROWS} squareSparse(a, index, r);`,
  rowHelper: `${ROWS} ${ROW} squareAt(a, r * m + j, 1);`,
  columns: `${ROWS} ${ROW} a[j * rows + r] *= w[j];`,
  indirect: `${ROWS} ${ROW} a[index[r] + j] *= w[j];`,
  blocks: `${ROWS} { ${ROW} w[j] *= Math.cos(0.1 * a[r]); for (let i = 0; i < 2; i++) for (let j = 0; j < half; j++) a[(2 * r + i) * half + j] = w[j]; }`,
  triangles: `${ROWS} { w[0] *= Math.cos(0.1 * a[r]); for (let i = 0; i < m; i++) for (let j = 0; j <= i; j++) a[r * m + j] += 0.1 * w[i] * w[j]; }`,
  diagonals: `const b = zeros(rows, m); ${ROWS} ${ROW} b.set(r, j, a[r * m + j]);
    for (let r = 0; r < rows - m; r++) ${ROW} b.set(r + j, j, b.get(r + j, j) * w[j]);
    ${ROWS} ${ROW} a[r * m + j] = b.get(r, j);`,
  scatteredAxis: `const b = zeros(2, rows * m); for (let i = 0; i < rows * m; i++) b.set(0, i, a[i]);
    ${ROWS} for (let k = 0; k < 2; k++) b.set(k, index[r], b.get(k, index[r]) * w[k]);
    for (let i = 0; i < rows * m; i++) a[i] = b.get(0, i);`,
  ruleByRow: `${ROWS} dense(a, w, index, r);`,
  ruleBySparseRow: `${ROWS} sparse(a, w, index, r);`,
  ruleByColumn: `${ROWS} strided(a, w, index, r);`,
  ruleThatChooses: `${ROWS} choosy(a, w, index, r);`,
  ruleOverAll: `for (let r = 0; r < 2; r++) everywhere(a, w, index, r);`,
  ruleWithPassiveArray: `const gains = new Float64Array(a.length); for (let i = 0; i < a.length; i++) gains[i] = 1 + (i % 3) / 8;
    ${ROWS} sparse(a, gains, index, r);`,
  historyAdded: `${STEPS} ${ROW} { ${ADVANCE} a[r * m + j] += w[j]; }`,
  historyStored: `${ROW} w[j] *= a[j]; ${STEPS} ${ROW} { ${ADVANCE} a[r * m + j] = w[j]; }`,
  historyReadBack: `${STEPS} if (r > 0) ${ROW} a[r * m + j] = Math.sin(a[(r - 1) * m + j]) * w[j];`,
  historyByCursor: `let next = 0; ${STEPS} ${ROW} { ${ADVANCE} a[next] *= w[j]; next++; }`,
  historyByHelper: `${STEPS} { ${ROW} { ${ADVANCE} } squareSparse(a, index, r); w[0] += 0.1 * a[r * m]; }`,
  historyByRule: `${STEPS} { ${ROW} { ${ADVANCE} } choosy(a, w, index, r); }`,
  historyWithBreak: `for (const r of checkpointed(1e9, 8 * m * rows)) { if (r === rows) break; ${ROW} { ${ADVANCE} a[r * m + j] *= w[j]; } }`,
  historyNowAndThen: `${STEPS} { ${ROW} { ${ADVANCE} } if (r % 2 === 0) { const k = r / 2; ${ROW} a[k * m + j] *= w[j]; } }`,
  histogram: `${STEPS} ${ROW} { ${ADVANCE} a[(7 * r + j) % a.length] += w[j]; }`,
  checkpointsByRow: `${ROWS} for (const n of checkpointed(3, 16 * m)) ${ROW} a[r * m + j] = Math.sin(a[r * m + j]) * w[j];`,
};

export const SOURCE = `import { checkpointed, withAdjoint, zeros, type Int } from "mm5-adjoint/kernel";
function squareSparse(a: Float64Array, index: Int32Array, r: Int): void { ${SPARSE} a[j] *= a[j]; }
function squareAt(a: Float64Array, first: Int, count: Int): void { for (let i = 0; i < count; i++) a[first + i] *= a[first + i]; }
${rule("dense", ROW, "r * m + j")}
${rule("sparse", SPARSE, "j")}
${rule("strided", ROW, "j * (index.length - 1) + r")}
${rule("choosy", ROW, "index[r] + j", "if (a[index[r] + j] > 1.2) continue;")}
${rule("everywhere", "for (let j = 0; j < a.length; j++)", "(7 * j) % a.length")}
${Object.entries(BODIES)
  .map(
    ([name, body]) => `export function ${name}(a: Float64Array, w: Float64Array, index: Int32Array): void {
  const [m, rows, half] = [w.length, index.length - 1, w.length >> 1];
  ${body}
}`,
  )
  .join("\n")}`;

/** The basic state and a vector of the same shape, as `[a9, a, w9, w]`, and the rows' starts. */
export function inputs(rows: number, width: number, phase = 0) {
  const wave = (length: number, k: number) => Float64Array.from({ length }, (_, i) => 1 + 0.3 * Math.cos(k + k * i));
  const arrays = [wave(rows * width, 1), wave(rows * width, 2 + phase), wave(width, 3), wave(width, 4 + phase)];
  return { arrays, index: Int32Array.from({ length: rows + 1 }, (_, r) => r * width) };
}
