import { mkdirSync, mkdtempSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, inject } from "vitest";
import { compile } from "../../ad-transform/compile.js";
import { commonFolder } from "../../ad-transform/emit/modules.js";
import { resolveInputs } from "../../ad-transform/generate.js";
import { loadRoutines } from "../../ad-transform/load.js";
import { seededRandom } from "../../ad-transform/verify/random.js";

export const BACKENDS = ["js", "native"] as const;

/** Writes texts, by their paths, into a new folder. Returns the files' full paths. */
export function writeSources(texts) {
  const folder = mkdtempSync(join(inject("scratch"), "sources-"));
  return Object.entries(texts).map(([name, text]) => {
    const path = join(folder, name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text as string);
    return path;
  });
}

/** Compiles files and loads the result on a back end, which must really be that one. */
export async function loadFiles(files, backend, options = {}) {
  const inputs = resolveInputs(files);
  const notices = [];
  const { entries } = compile(inputs, options);
  const loaded = await loadRoutines(entries, commonFolder(inputs), { backend, notify: (text) => notices.push(text) });
  expect(loaded.backend, notices.join("\n")).toBe(backend);
  return loaded;
}

const LENGTH = 6;

/**
 * For `f(x, y)` on arrays of six values: M must equal the source, L must match the source's central differences, and
 * A must be the transpose of L, entry by entry.
 */
export function expectRightDerivatives(source, { M, L, A }, seed = 1) {
  const random = seededRandom(seed);
  const point = Float64Array.from({ length: 2 * LENGTH }, () => 0.5 + random());
  const halves = (vector) => [vector.subarray(0, LENGTH), vector.subarray(LENGTH)];
  const evaluated = (f, input) => {
    const vector = input.slice();
    f(...halves(vector));
    return vector;
  };
  const applied = (derivative, index) => {
    const [basic, unit] = [point.slice(), point.map((_, i) => Number(i === index))];
    const [[x9, y9], [x, y]] = [halves(basic), halves(unit)];
    derivative(x9, x, y9, y);
    return { basic, unit };
  };
  const expectNear = (actual, expected, tolerance, what) =>
    expect(Math.abs(actual - expected), what).toBeLessThanOrEqual(tolerance * Math.max(1, Math.abs(expected)));

  const values = evaluated(source, point);
  evaluated(M, point).forEach((value, i) => expectNear(value, values[i], 1e-14, `M, value ${i}`));
  const rows = Array.from(point, (_, output) => applied(A, output).unit);
  point.forEach((_, input) => {
    const { basic, unit: column } = applied(L, input);
    expect(basic).toEqual(evaluated(M, point));
    const step = 1e-6;
    const [above, below] = [step, -step].map((h) => evaluated(source, point.with(input, point[input] + h)));
    column.forEach((slope, output) => {
      expectNear(slope, (above[output] - below[output]) / (2 * step), 1e-6, `L, d${output}/d${input}`);
      expectNear(rows[output][input], slope, 1e-13, `A, d${output}/d${input}`);
    });
  });
}
