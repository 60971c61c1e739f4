import { beforeAll, describe, expect, it } from "vitest";
import { seededRandom } from "../../../ad-transform/verify/random.js";
import { Vector } from "../../../drivers/algebra/vector.js";
import { planeAxes } from "../../../drivers/cases/domain.js";
import { parsePlace } from "../../../drivers/cases/places/parse.js";
import { projectedMap } from "../../../drivers/cases/projection.js";
import { createModel } from "../../../drivers/simulation/bind-model.js";
import { termsOf } from "../../../drivers/commands/sensitivity/terms.js";
import { failureOf, verifyGradient } from "../../../drivers/commands/sensitivity/verification.js";
import { Sum, termAt, evaluateTerm } from "../../../drivers/simulation/cost-term.js";
import { builtInMeasure } from "../../../drivers/simulation/responses/built-in.js";
import { forecastTo } from "../../../drivers/simulation/sampler.js";
import { settingsFor, smallStorm } from "../../model/support.js";

const weatherCase = smallStorm({ hours: 12 });
const { domain } = weatherCase;
let run, model, layout, fields;

beforeAll(async () => {
  const settings = settingsFor(weatherCase, "TISTEP=600");
  model = await createModel(weatherCase, settings, { backend: "native" });
  run = { weatherCase, settings, model };
  layout = model.outputLayout;
  fields = forecastTo(model, 12).apply(model.control);
});

const termsFor = (options) => termsOf(run, options);
const functionalOf = async (shape, text) => (await termsFor({ [shape]: [text] }))[0].at(0, model.control);
const valueOf = async (shape, text, vector = fields) => (await functionalOf(shape, text)).value(vector);
const at = (name, ...subscripts) => fields.field(name).get(...subscripts);

describe("a built-in response", () => {
  it("counts i north, j east and k down from 1, and is at the lowest level without k", async () => {
    expect(await valueOf("point", "T:3,9,2")).toBe(at("T", 1, 2, 8));
    expect(await valueOf("point", "u:14,17")).toBe(at("U", 5, 13, 16));
    expect(await valueOf("point", "W:3,9")).toBe(at("W", 6, 2, 8));
    expect(await valueOf("point", "GROUND_T:3,9")).toBe(at("GROUND_T", 2, 8));
    expect(await valueOf("box", "RAIN")).toBeCloseTo(
      (await valueOf("box", "RAIN_CON")) + (await valueOf("box", "RAIN_NON")),
      12,
    );
  });

  it("interpolates to a latitude and longitude", async () => {
    const { x, y } = planeAxes(domain, "dot");
    const place = projectedMap(domain.projection).toSphere(x[8] + domain.spacing / 4, y[5]);
    const value = await valueOf("point", `V:${place.latitude}N,${-place.longitude}W,3`);
    expect(value).toBeCloseTo(0.75 * at("V", 2, 5, 8) + 0.25 * at("V", 2, 5, 9), 9);
  });

  it("weighs a box's cells by their areas", async () => {
    const areas = [2, 3].map((y) => domain.mapFactorCross.get(y, 8) ** -2);
    const mean = (areas[0] * at("T", 1, 2, 8) + areas[1] * at("T", 1, 3, 8)) / (areas[0] + areas[1]);
    expect(await valueOf("box", "T:3-4,9,2")).toBeCloseTo(mean, 10);
  });

  it.each(["35N-42N,80W-70W", "42N-35N,70W-80W", "35N-42N,280E-70W"])("takes the points within %s", (place) => {
    const { weight } = builtInMeasure(model, "SLP", parsePlace("box", place)).region;
    const inside = [...domain.latitudeCross.data].map(
      (latitude, n) => latitude >= 35 && latitude <= 42 && Math.abs(domain.longitudeCross.data[n] + 75) <= 5,
    );
    expect([...weight.data].map((value) => value > 0)).toEqual(inside);
  });

  it("finds the vorticity 2ω sin(latitude) in a wind that turns with the earth at the rate ω", async () => {
    const [rate, map, vector] = [1e-6, projectedMap(domain.projection), new Vector(layout)];
    domain.latitudeDot.data.forEach((latitude, n) => {
      const speed = rate * 6.37e6 * Math.cos((latitude * Math.PI) / 180);
      const angle = map.rotation(domain.longitudeDot.data[n]);
      vector.values("U")[n] = speed * Math.cos(angle);
      vector.values("V")[n] = -speed * Math.sin(angle);
    });
    const exact = 2 * rate * Math.sin((domain.latitudeCross.get(3, 2) * Math.PI) / 180);
    expect((await valueOf("point", "VORTICITY:4,3,1", vector)) / exact).toBeCloseTo(1, 3);
  });

  it("gives a uniform error its energy", async () => {
    const vector = model.control.to(layout);
    for (const [name, error] of Object.entries({ U: 3, V: -4, W: 0.5, T: 2, PP: 100, Q: 1e-3 })) {
      vector.values(name).forEach((value, n, values) => (values[n] = value + error));
    }
    const energy = (9 + 16 + 0.25 + (1004 / 270) * 4 + 287.04 * 270 * 1e-6) / 2;
    expect(await valueOf("box", "ENERGY:2-9,all,2-4", vector)).toBeCloseTo(energy, 9);
  });

  it.each(["Q:3-9,4-12,3-5", "W", "SLP", "VORTICITY:35N-42N,all", "RAIN", "ENERGY"])(
    "has the gradient of %s",
    async (text) => {
      const functional = await functionalOf("box", text);
      const [random, direction] = [seededRandom(1), new Vector(layout)];
      for (const { name, variable } of layout.parts) {
        direction.values(name).forEach((_, n, values) => (values[n] = (variable?.typicalChange ?? 1) * random()));
      }
      const [above, below] = [1e-2, -1e-2].map((size) => functional.value(fields.plus(direction, size)));
      expect(functional.gradient(fields).dot(direction) / ((above - below) / 2e-2)).toBeCloseTo(1, 9);
    },
  );

  it.each([
    ["point", "T:14,3,1", "--point T:14,3,1: i = 14 is outside the grid, where i runs from 1 to 13."],
    ["point", "T:3,3,0", "k = 0 is outside"],
    ["point", "T", "is written as 11,19,10"],
    ["point", "T:3-4,3", "is written as"],
    ["point", "T:38N,9", "is written as"],
    ["point", "T:38S,74W", "outside the grid"],
    ["point", "SLP:3,3,2", "has no levels"],
    ["point", "CLW:3,3", "this run has no CLW; it has U, V"],
    ["box", "T:0N-5N,10E-20E", "no grid point"],
    ["box", "T@15", "not a whole number of steps"],
    ["box", "T@780", "cover only 12 h"],
    ["box", "T@60-30", "times are minutes"],
    ["box", "T@", "times are minutes"],
  ])("refuses --%s %s", async (shape, text, message) => {
    const refusal = { name: "InputError", message: expect.stringContaining(message) };
    await expect(termsFor({ [shape]: [text] })).rejects.toMatchObject(refusal);
  });
});

describe("a response's gradient", () => {
  async function linearised(options) {
    const { control } = model;
    const sumOf = ({ name, samples, at }) =>
      new Sum(
        name,
        samples.map(({ time, sign }) => termAt(name, model, time, at(time), sign)),
      );
    const response = new Sum("response", (await termsFor(options)).map(sumOf));
    const { values, value, gradient } = evaluateTerm(response, control);
    const terms = response.each(values, (term, own) => term.value(own));
    return { response, control, value, gradient, terms, magnitude: Math.abs(value) };
  }

  it("for several times in one run is the sum of those from separate runs", async () => {
    const together = await linearised({ point: ["T:6,8@0,60"], box: ["RAIN@30-90"] });
    const [start, later] = [await linearised({ point: ["T:6,8@0"] }), await linearised({ point: ["T:6,8"] })];
    const [before, after] = [await linearised({ box: ["RAIN@30"] }), await linearised({ box: ["RAIN@90"] })];
    expect(together.terms).toEqual([start.value + later.value, after.value - before.value]);
    const sum = start.gradient.plus(later.gradient).plus(after.gradient).minus(before.gradient);
    expect(sum.minus(together.gradient).norm() / sum.norm()).toBeLessThan(1e-12);
  });

  it("passes its verification, and fails it when it is 1 % too large", async () => {
    const { response, ...basis } = await linearised({ box: ["T"] });
    const verdicts = ({ initial, boundaries, parameters }) =>
      [initial, boundaries, parameters].map(({ verdict }) => verdict);
    expect(verdicts(verifyGradient(model, response, basis, false))).toEqual(["pass", "pass", "pass"]);
    const wrong = verifyGradient(model, response, { ...basis, gradient: basis.gradient.times(1.01) }, false);
    expect(verdicts(wrong)).toEqual(["fail", "fail", "fail"]);
    expect(failureOf(wrong)).toContain("the initial state");
  });
});
