import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, describe, expect, test } from "vitest";
import { seededRandom } from "../../../../ad-transform/verify/random.js";
import { BlockLayout } from "../../../../drivers/algebra/blocks.js";
import { nonlinearOperator } from "../../../../drivers/algebra/operator.js";
import { Vector } from "../../../../drivers/algebra/vector.js";
import { InputError } from "../../../../drivers/common/errors.js";
import { loadChannels, withChannelErrors } from "../../../../drivers/assimilation/observations/channels.js";
import { KINDS } from "../../../../drivers/assimilation/observations/kinds.js";
import { Observer } from "../../../../drivers/assimilation/observations/observer.js";
import { loadOperators } from "../../../../drivers/assimilation/observations/operators.js";
import { testOperator } from "../../../support/operator.js";
import { open } from "../../../support/runs.js";
import { dateAt, domain, fill, model, observation, operators, placeAt, run, simulate } from "./operators-setup.js";

const TIMES = 2;
const { outputLayout } = model;
const random = seededRandom(1);

/** The storm, with rain everywhere. */
const storm = model.control.to(outputLayout);
fill(storm, "RNW", () => 1e-4 + 1e-3 * random());

/** At stations, by pressure and by height, between steps. Some share a column, or lie below its lowest level. */
function scattered(kind, using) {
  const all = Array.from({ length: 60 }, (_, n) =>
    observation(kind, {
      ...(n < 20 ? placeAt(12.3, 20.4) : placeAt(random() * (domain.ny - 2), random() * (domain.nx - 2))),
      ...[{ elevation: 300 * random() }, { pressure: 103e3 - 8e4 * random() ** 3 }, { height: 9e3 * random() ** 3 }][
        n % 3
      ],
      date: dateAt(0.5 + random() / 2),
      period: (model.timeStep * random()) / 2,
      azimuth: 360 * random(),
      tilt: 20 * random(),
      zenith: 60 * random(),
      channel: using.channels[n % using.channels.length].name,
    }),
  );
  return new Observer(run, all, using);
}

const series = new BlockLayout(Array(TIMES).fill(outputLayout));
const typical = new Vector(outputLayout);
for (const { name, variable } of outputLayout.parts) {
  typical.values(name).fill((variable?.typicalChange ?? 1) / (name === "Q" ? 100 : 1));
}
const [point, scale] = [storm, typical].map((fields) => series.join(Array(TIMES).fill(fields)));

/** The observer as an operator on the fields of all its times, end to end. */
function overWindow(observer) {
  function summed(layout, x, add) {
    const sum = new Vector(layout);
    series.split(x).forEach((state, time) => add(time, state, sum));
    return sum;
  }
  const apply = (x) => summed(observer.range, x, (time, state, y) => observer.simulate(time, state, y));
  return nonlinearOperator(series, observer.range, {
    apply,
    linearise: (x) => ({
      value: apply(x),
      apply: (dx) =>
        summed(observer.range, x, (time, state, dy) => observer.tangent(time, state, series.split(dx)[time], dy)),
      transpose: (dy) =>
        summed(series, x, (time, state, dx) => observer.adjoint(time, state, dy, series.split(dx)[time])),
    }),
  });
}

const subjectOf = (kind, using) => ({ operator: overWindow(scattered(kind, using)), point, scale });

for (const kind of Object.keys(KINDS)) testOperator(kind, () => subjectOf(kind, operators));

test("both back ends give the same values and gradients, and leave their inputs alone", async () => {
  const inJs = await loadOperators(await open({ ...run.options, backend: "js" }));
  const all = Object.keys(KINDS).flatMap((kind) => scattered(kind, operators).observations);
  const [before, weights] = [point.copy(), Vector.from(all.map(() => 1))];
  const [native, js] = [operators, inJs].map((using) => {
    const linear = overWindow(new Observer(run, all, using)).linearise(point);
    return [...linear.value.data, ...linear.transpose(weights).data];
  });
  expect(native.findIndex((value, n) => !(Math.abs(value - js[n]) <= 1e-9 * (1 + Math.abs(value))))).toBe(-1);
  expect(point.minus(before).norm()).toBe(0);
  expect(weights.data.every((weight) => weight === 1)).toBe(true);
});

test("fields without rain serve for all kinds but rainfall", () => {
  const fields = storm.to(model.fieldLayout);
  expect(simulate(fields, "u")).toBe(simulate(storm, "u"));
  const gauges = scattered("rainfall", operators);
  expect(() => gauges.simulate(1, fields, new Vector(gauges.range))).toThrow(/no rain/);
});

describe("users' files", () => {
  const folder = mkdtempSync(join(tmpdir(), "operators-"));
  afterAll(() => rmSync(folder, { recursive: true }));
  const written = (name, text) => (writeFileSync(join(folder, name), text), join(folder, name));
  const refusal = async (options) => {
    const error = await loadOperators(run, options).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    return error.message;
  };

  let loaded;
  const example = () => (loaded ??= loadOperators(run, { operator: ["examples/operators/scalar-wind.ts"] }));

  test("the example operator gives the speed of the built-in winds", async () => {
    for (const where of [{}, { pressure: 40_000 }]) {
      const speed = Math.hypot(simulate(storm, "u", where), simulate(storm, "v", where));
      expect(simulate(storm, "scalarWind", where, await example())).toBeCloseTo(speed, 10);
    }
  });
  testOperator("the example operator", async () => subjectOf("scalarWind", await example()));

  test.each([
    ["corner(weather: Weather): number { return weather.t.get(0, 0, 0); }", /three parameters/],
    ["u(weather: Weather, scene: Scene, site: Site): number { return weather.t.get(0, 0, 0); }", /built-in kind/],
    [
      "windSpeed(weather: Weather, scene: Scene, site: Site): number { return weather.u.get(0, 0, 0); }",
      /windSpeed is taken by the CSV reader, which reads it as speed/,
    ],
  ])("an operator is refused: %s", async (text, message) => {
    const code = `import type { Scene, Site, Weather } from "mm5-adjoint/model";\nexport function ${text}`;
    expect(await refusal({ operator: [written("operator.ts", code)] })).toMatch(message);
  });

  const channel = { name: "a", gigahertz: 50 };
  test("a channel lends its error to observations that state none", () => {
    const path = written(
      "window.json",
      JSON.stringify({ version: 1, channels: [{ ...channel, name: "window", error: 7 }] }),
    );
    const given = [{}, { error: 2 }].map((more) =>
      observation("brightnessTemperature", { channel: "window", ...more }),
    );
    expect(withChannelErrors(given, loadChannels(path)).map(({ error }) => error)).toEqual([7, 2]);
  });

  test.each([
    [{ version: 2, channels: [channel] }, /version: must be 1/],
    [{ version: 1, channels: [{ name: "a" }] }, /channels\[0\]: give either gigahertz or wavenumber/],
    [{ version: 1, channels: [{ ...channel, vapor: 1 }] }, /vapor/],
    [{ version: 1, channels: [{ ...channel, seaEmissivity: 2 }] }, /channels\[0\].seaEmissivity/],
    [{ version: 1, channels: [channel, channel] }, /two channels are called a/],
  ])("channels are refused: %j", async (content, message) => {
    expect(await refusal({ channels: written("channels.json", JSON.stringify(content)) })).toMatch(message);
  });
});
