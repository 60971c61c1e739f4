/** Each way to build the native code gives JavaScript's results, and stays inside memory that is mapped. */
import { spawnSync } from "node:child_process";
import koffi from "koffi";
import { describe, expect, test, vi } from "vitest";
import { loadFiles, writeSources } from "./support.js";

const SOURCE = `
const WEIGHTS = [0.5, 0.25, 2, 1, 3];
export function f(x: Float64Array, y: Float64Array): void {
  for (let i = 0; i < 5; i++) y[i] *= WEIGHTS[i];
  for (let i = 3; i < x.length - 3; i++) y[i] += x[i - 3] * Math.exp(x[i]) * x[i + 3];
  for (let i = 0; i < x.length; i++) y[i] += (i > 2 ? x[i - 3] : 1) * (i + 1 < x.length ? x[i + 1] : x[i]);
}`;

const BUILDS = [
  "cc",
  "cc -DAD_NO_LANES",
  "cc -mno-avx512f",
  ...(spawnSync("clang", ["--version"]).status === 0 ? ["clang"] : []),
];

const PAGE = 4096;

/** A page with none that can be touched on either side of it. */
function isolatedPage() {
  const libc = koffi.load("libc.so.6");
  const mmap = libc.func("uintptr_t mmap(uintptr_t at, size_t bytes, int access, int flags, int file, long offset)");
  const [none, readWrite, privateAnonymous, fixed] = [0, 3, 0x22, 0x10];
  const start = BigInt(mmap(0, 3 * PAGE, none, privateAnonymous, -1, 0)) + BigInt(PAGE);
  return koffi.view(BigInt(mmap(start, PAGE, readWrite, privateAnonymous | fixed, -1, 0)), PAGE);
}

function results({ kernels }, arrays) {
  return ["Mf", "Lf", "Af"].flatMap((name) => {
    arrays.forEach((array, which) => array.forEach((_, i) => (array[i] = Math.sin(i * i + which))));
    const [x9, x, y9, y] = arrays;
    kernels[name](...(name === "Mf" ? [x9, y9] : arrays));
    return name === "Mf" ? [...y9] : [...x, ...y];
  });
}

describe.runIf(process.platform === "linux" && process.arch === "x64")("on arrays at the edges of a page", () => {
  test.each(BUILDS)("%s gives JavaScript's results", async (compiler) => {
    vi.stubEnv("CC", compiler);
    const files = writeSources({ "f.ts": SOURCE });
    const [js, native] = [await loadFiles(files, "js"), await loadFiles(files, "native")];
    const pages = Array.from({ length: 4 }, isolatedPage);
    for (let length = 5; length < 30; length++) {
      const expected = results(
        js,
        pages.map(() => new Float64Array(length)),
      ).map((value) => expect.closeTo(value, 13));
      for (const offset of [0, ...[0, 1, 8, 15, 16].map((spare) => PAGE - 8 * (length + spare))]) {
        const arrays = pages.map((page) => new Float64Array(page, offset, length));
        expect(results(native, arrays)).toEqual(expected);
      }
    }

    // Two bindings that are passed through the same padded copies keep their own values.
    const [x, y, otherX, otherY] = pages.map((page, which) => new Float64Array(page, PAGE - 80).fill(which + 1));
    const expected = [y.slice(), otherY.slice()];
    [x, otherX].forEach((input, which) => js.kernels.Mf(input, expected[which]));
    for (const call of [native.bind("Mf", x, y), native.bind("Mf", otherX, otherY)]) call();
    expect([...y, ...otherY]).toEqual([...expected[0], ...expected[1]].map((value) => expect.closeTo(value, 12)));
  });
});
