import { checkModel } from "../../support/model-check.js";
import { describe, expect, it } from "vitest";
import { boundariesBetween } from "../../../drivers/cases/boundaries.js";
import { field3 } from "../../../drivers/cases/fields.js";
import { createModel } from "../../../drivers/simulation/bind-model.js";
import { DOT_PRODUCT_DIGITS } from "../expectations.js";
import { forward } from "../runs.js";
import { difference, largest, settingsFor, smallStorm, withSteady } from "../support.js";

const TIME_STEP = 600;
const DRIVEN = ["U", "V", "T", "PP", "Q"];
const storm = smallStorm();

function modelOf(weatherCase, ...set) {
  const settings = settingsFor(weatherCase, `TISTEP=${TIME_STEP}`, "ICUPA=1", "IBLTYP=0", ...set);
  return createModel(weatherCase, settings, { backend: "native" });
}

async function forecast(weatherCase, steps, ...set) {
  const model = await modelOf(weatherCase, ...set);
  forward(model, steps);
  return (name) => model.state.field(name);
}

/** A field's values on one ring, in all its levels. */
function onRing(field, ring) {
  const [, ny, nx] = field.shape;
  return Array.from(field.data.subarray(field.offset, field.offset + field.size)).filter((_, at) => {
    const [y, x] = [Math.floor(at / nx) % ny, at % nx];
    return 1 + Math.min(y, x, ny - 1 - y, nx - 1 - x) === ring;
  });
}

const initial = (name) => storm.initial[name.toLowerCase()];

function drivingValue(name, steps, weatherCase = storm) {
  const [value, tendency] = ["value", "tendency"].map((part) => weatherCase.boundaries[0][part][name.toLowerCase()]);
  return field3(value.shape, (k, y, x) => value.get(k, y, x) + steps * TIME_STEP * tendency.get(k, y, x));
}

const gapOnRing = (a, b, ring) => largest(difference(onRing(a, ring), onRing(b, ring)));

function expectSameOnRing(actual, expected, ring) {
  expect(gapOnRing(actual, expected, ring)).toBeLessThanOrEqual(1e-14 * largest(onRing(expected, ring)));
}

const { shape } = storm.initial.q;
const uniform = (value, like = shape) => field3(like, () => value);
const withCondensate = (amount) => ({ ...storm.initial, clw: uniform(amount), rnw: uniform(amount) });
const thickening = {
  ...storm,
  initial: withCondensate(1e-4),
  boundaries: boundariesBetween([
    { seconds: 0, atmosphere: withCondensate(1e-4) },
    { seconds: 86400, atmosphere: withCondensate(1e-3) },
  ]),
};

describe("the lateral boundaries", () => {
  it("keep ring 1 as it began with IBOUDY=0", async () => {
    const field = await forecast(storm, 12, "IBOUDY=0");
    for (const name of DRIVEN) {
      expect(gapOnRing(drivingValue(name, 12), initial(name), 1)).toBeGreaterThan(0);
      expectSameOnRing(field(name), initial(name), 1);
    }
  });

  it.each([1, 2, 3, 4])("make ring 1 follow the driving fields with IBOUDY=%i", async (kind) => {
    const field = await forecast(storm, 12, `IBOUDY=${kind}`);
    for (const name of DRIVEN) expectSameOnRing(field(name), drivingValue(name, 12), 1);
  });

  it.each([
    [0, false],
    [1, true],
    [2, false],
    [3, true],
    [4, false],
  ])("with IBOUDY=%i, relax: %s", async (kind, relaxes) => {
    const departure = async (rate) => {
      const field = await forecast(storm, 12, `IBOUDY=${kind}`, `RELAXATION_RATE=${rate}`);
      return gapOnRing(field("U"), drivingValue("U", 12), 2);
    };
    const ratio = (await departure(0.2)) / (await departure(0));
    if (relaxes) expect(ratio).toBeLessThan(0.8);
    else expect(ratio).toBe(1);
  });

  it("advect the inner wind at outflow with IBOUDY=3, and the prescribed one with IBOUDY=1", async () => {
    // A westerly that is faster on one edge only. After one step the two choices differ only if that is the east.
    const { shape } = storm.initial.u;
    const gapWithFastEdge = async (edge) => {
      const winds = { u: field3(shape, (_k, _y, x) => (x === edge ? 15 : 10)), v: field3(shape, () => 0) };
      const westerly = withSteady(storm, { ...storm.initial, ...winds });
      const [open, closed] = [await forecast(westerly, 1, "IBOUDY=3"), await forecast(westerly, 1, "IBOUDY=1")];
      return gapOnRing(open("U"), closed("U"), 2);
    };
    expect(await gapWithFastEdge(0)).toBe(0);
    expect(await gapWithFastEdge(shape[2] - 1)).toBeGreaterThan(0.03);
  });

  it.each([
    ["U", [0.2, 0.55, 0.8, 0.95, 1]],
    ["V", [0.2, 0.55, 0.8, 0.95, 1]],
    ["T", [0.4, 0.7, 0.9, 1, 1]],
    ["PP", [0.4, 0.7, 0.9, 1, 1]],
    ["Q", [0.4, 0.7, 0.9, 1, 1]],
  ])("blend the model's change of %s with the driving one with IBOUDY=4", async (name, shares) => {
    const [sponge, free] = [(await forecast(storm, 1, "IBOUDY=4"))(name), (await forecast(storm, 1, "IBOUDY=2"))(name)];
    const driven = drivingValue(name, 1);
    shares.forEach((share, i) => {
      const blend = field3(free.shape, (k, y, x) => share * free.get(k, y, x) + (1 - share) * driven.get(k, y, x));
      expectSameOnRing(sponge, blend, i + 2);
    });
  });

  it.each([0, 1, 2, 3, 4])("keep the storm's winds bounded for a day with IBOUDY=%i", async (kind) => {
    const field = await forecast(storm, 144, `IBOUDY=${kind}`);
    for (const ring of [2, 3, 6])
      expect(largest(onRing(field("U"), ring))).toBeLessThan(1.1 * largest(initial("U").data));
  });
});

describe("cloud and rain at the sides", () => {
  it.each(["CLW", "RNW"])("follow the driving %s with IBMOIST=1, and relax to it", async (name) => {
    const run = async (...set) => (await forecast(thickening, 6, "IMOIST=2", "IBMOIST=1", ...set))(name);
    const [relaxed, free] = [await run("IBOUDY=1", "RELAXATION_RATE=0.2"), await run("IBOUDY=1", "RELAXATION_RATE=0")];
    expectSameOnRing(relaxed, drivingValue(name, 6, thickening), 1);
    const total = (field) => onRing(field, 2).reduce((sum, value) => sum + value);
    expect(total(relaxed)).toBeGreaterThan(1.4 * total(free));
    expectSameOnRing(await run("IBOUDY=0"), uniform(1e-4), 1);
  });

  it.each(["CLW", "RNW"])("let %s out and none in with IBMOIST=0", async (name) => {
    const [nz, ny, nx] = shape;
    const dots = storm.initial.u.shape;
    const supersaturated = { ...storm.initial, u: uniform(30, dots), v: uniform(-30, dots), q: uniform(0.01) };
    const after = async (steps) => (await forecast(withSteady(storm, supersaturated), steps, "IMOIST=2"))(name);
    const [before, field] = [await after(2), await after(3)];
    const [y, x] = [ny >> 1, nx >> 1];
    const column = (of, y, x) => Array.from({ length: nz }, (_, k) => of.get(k, y, x));
    for (const inside of [
      [y, 1],
      [y, nx - 2],
      [1, x],
      [ny - 2, x],
    ]) {
      expect(largest(column(before, ...inside))).toBeGreaterThan(8e-5);
    }
    expect(largest([...column(field, y, 0), ...column(field, ny - 1, x)])).toBe(0);
    expect(column(field, y, nx - 1)).toEqual(column(before, y, nx - 2));
    expect(column(field, 0, x)).toEqual(column(before, 1, x));
  });
});

describe("the top", () => {
  const topW = async (...set) => (await forecast(storm, 6, ...set))("W").hi(1, null, null);

  it("is a lid by default", async () => {
    for (const ring of [2, 5, 6]) expect(largest(onRing(await topW(), ring))).toBe(0);
  });

  it("opens from ring 5 inward with IFUPR=1", async () => {
    const w = await topW("IFUPR=1");
    for (const ring of [1, 2, 3, 4]) expect(largest(onRing(w, ring))).toBe(0);
    for (const ring of [5, 6]) expect(largest(onRing(w, ring))).toBeGreaterThan(6e-3);
  });
});

describe("derivatives", () => {
  it.each([
    "IBOUDY=0",
    "IBOUDY=1 IABSOR=1",
    "IBOUDY=2 IFUPR=1",
    "IBOUDY=3 IMOIST=2 IBMOIST=1",
    "IBOUDY=4 IMOIST=2 IBMOIST=1 IFUPR=1 IABSOR=1",
  ])("pass the Taylor and dot-product tests with %s", async (set) => {
    const { taylor, dotProduct } = checkModel(await modelOf(thickening, ...set.split(" ")), 6);
    expect(taylor.filter(({ passed }) => !passed).map(({ name, digits }) => [name, digits])).toEqual([]);
    for (const { name, digits } of dotProduct) expect(digits, name).toBeGreaterThanOrEqual(DOT_PRODUCT_DIGITS);
  });
});
