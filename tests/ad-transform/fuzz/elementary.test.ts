/** The native exp, log and pow against JavaScript's, in vector lanes and one value at a time. */
import { beforeAll, expect, test } from "vitest";
import { seededRandom } from "../../../ad-transform/verify/random.js";
import { loadFiles, writeSources } from "../support.js";

const FUNCTIONS = { exp: "Math.exp(x[i])", log: "Math.log(x[i])", pow: "Math.pow(x[i], y[i])" };
/** Only a loop that counts up runs in lanes. */
const LOOPS = { Lanes: "let i = 0; i < x.length; i++", Scalar: "let i = x.length - 1; i >= 0; i--" };
/** Each side may be off by one unit in the last place. */
const MOST_ULPS = 2;

const random = seededRandom(1);
const between = (low, high) => low + (high - low) * random();
const anySize = () => 2 ** between(-1074, 1024);
const nearOne = () => 1 + between(-1, 1) * 2 ** between(-52, 0);
const SPECIAL = [0, 5e-324, 2 ** -1022, 1e-75, 0.5, 0.875, 1, 2, 3, 3.5, 4, 709.78, 709.79, 745.13, 745.14, 1e75]
  .concat(Number.MAX_VALUE, Infinity, NaN)
  .flatMap((value) => [value, -value]);
const DRAWS = [
  () => [between(-760, 720), between(-4, 4)],
  () => [anySize(), between(-5, 5)],
  () => [-anySize(), Math.round(between(-5, 5))],
  () => [10 ** between(-75, 75), between(-4, 4)],
  () => [nearOne(), between(-4, 4)],
  () => [between(0, 4), between(-4, 4)],
];
const pairs = [
  ...SPECIAL.flatMap((a) => SPECIAL.map((b) => [a, b])),
  ...DRAWS.flatMap((draw) => Array.from({ length: 30_000 }, draw)),
];
const [x, y] = [0, 1].map((at) => Float64Array.from(pairs, (pair) => pair[at]));

let kernels;
beforeAll(async () => {
  const routines = Object.entries(FUNCTIONS).flatMap(([name, value]) =>
    Object.entries(LOOPS).map(
      ([form, head]) =>
        `export function ${name}${form}(x: Float64Array, y: Float64Array, z: Float64Array): void { for (${head}) z[i] = ${value}; }`,
    ),
  );
  ({ kernels } = await loadFiles(writeSources({ "elementary.ts": routines.join("\n") }), "native"));
}, 60_000);

function isClose(actual, expected) {
  if (expected === 0 || !Number.isFinite(expected)) return Object.is(actual, expected);
  return (
    Math.abs(actual - expected) <= MOST_ULPS * 2 ** Math.max(Math.floor(Math.log2(Math.abs(expected))) - 52, -1074)
  );
}

test.each(Object.keys(FUNCTIONS))("%s is JavaScript's to rounding, and the same bits in and out of lanes", (name) => {
  const [lanes, scalar] = Object.keys(LOOPS).map((form) => {
    const z = new Float64Array(x.length);
    kernels[`M${name}${form}`](x, y, z);
    return z;
  });
  const wrong = pairs.flatMap(([a, b], i) =>
    isClose(lanes[i], Math[name](a, b)) && Object.is(lanes[i], scalar[i]) ? [] : [{ a, b, got: [lanes[i], scalar[i]] }],
  );
  expect(wrong.slice(0, 5)).toEqual([]);
});
