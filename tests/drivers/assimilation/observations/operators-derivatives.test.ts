import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, describe, expect, test } from "vitest";
import { seededRandom } from "../../../../ad-transform/verify/random.js";
import { InputError } from "../../../../drivers/common/errors.js";
import { loadChannels, withChannelErrors } from "../../../../drivers/assimilation/observations/channels.js";
import { KINDS } from "../../../../drivers/assimilation/observations/kinds.js";
import { Observer } from "../../../../drivers/assimilation/observations/observer.js";
import { loadOperators } from "../../../../drivers/assimilation/observations/operators.js";
import { typicalChange } from "../../../../drivers/simulation/fields.js";
import { testLinearOperator } from "../../../support/linear-operator.js";
import { dateAt, domain, fill, model, observation, operators, placeAt, run, simulate } from "./operators-setup.js";

const TIMES = 2;
const { outputLayout } = model;
const random = seededRandom(1);

/** The storm, with rain everywhere. */
const storm = outputLayout.create();
storm.set(model.control.subarray(0, model.fieldLayout.size));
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

const at = (vector, time) => vector.subarray(time * outputLayout.size, (time + 1) * outputLayout.size);
const [point, scale] = [0, 0].map(() => new Float64Array(TIMES * outputLayout.size));
for (let time = 0; time < TIMES; time++) {
  at(point, time).set(storm);
  for (const { name } of outputLayout.parts) {
    outputLayout.values(at(scale, time), name).fill(typicalChange(name) / (name === "Q" ? 100 : 1));
  }
}

function summed(size, add) {
  const sum = new Float64Array(size);
  for (let time = 0; time < TIMES; time++) add(time, sum);
  return sum;
}

/** The observer as a function of the fields of all its times, end to end. */
function overWindow(observer) {
  return {
    point,
    scale,
    apply: (x) => summed(observer.size, (time, y) => observer.simulate(time, at(x, time), y)),
    tangent: (dx) => summed(observer.size, (time, dy) => observer.tangent(time, storm, at(dx, time), dy)),
    adjoint: (dy) => summed(point.length, (time, dx) => observer.adjoint(time, storm, dy, at(dx, time))),
  };
}

for (const kind of Object.keys(KINDS)) testLinearOperator(kind, () => overWindow(scattered(kind, operators)));

test("both back ends give the same values and gradients, and leave their inputs alone", async () => {
  const inJs = await loadOperators({ ...run, model: { ...model, backend: "js" } });
  const all = Object.keys(KINDS).flatMap((kind) => scattered(kind, operators).observations);
  const [before, weights] = [storm.slice(), new Float64Array(all.length).fill(1)];
  const [native, js] = [operators, inJs].map((using) => {
    const { apply, adjoint } = overWindow(new Observer(run, all, using));
    return [...apply(point), ...adjoint(weights)];
  });
  expect(native.findIndex((value, n) => !(Math.abs(value - js[n]) <= 1e-9 * (1 + Math.abs(value))))).toBe(-1);
  expect(storm.every((value, n) => value === before[n]) && weights.every((weight) => weight === 1)).toBe(true);
});

test("fields without rain serve for all kinds but rainfall", () => {
  const fields = storm.slice(0, model.fieldLayout.size);
  expect(simulate(fields, "u")).toBe(simulate(storm, "u"));
  expect(() => scattered("rainfall", operators).simulate(1, fields, new Float64Array(60))).toThrow(/no rain/);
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
  testLinearOperator("the example operator", async () => overWindow(scattered("scalarWind", await example())));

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
