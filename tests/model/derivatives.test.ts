import { availableChoices } from "../../scripts/check/configurations.js";
import { forecastOfFields } from "../support/model-check.js";
import { afterAll, describe, expect, it } from "vitest";
import { Vector } from "../../drivers/algebra/vector.js";
import { field3 } from "../../drivers/cases/fields.js";
import { formatTable } from "../../drivers/commands/run/terminal.js";
import { expectExactDerivatives } from "./expectations.js";
import { forecast, gradientOfSum, tangent } from "./runs.js";
import { addHaze, modelOf, RUNS, stormWith, words } from "./schemes.js";
import { difference, largest, restingCase, settingsFor, smallStorm, withSteady } from "./support.js";

const ONE_HOUR = 8;
/** The least change in T, in K, that shows a scheme to be at work. */
const LEAST_EFFECT = 0.01;

describe("derivatives on the built-in storm", () => {
  const table = [["run", "Taylor digits", "dot-product digits"]];
  afterAll(() => console.log(formatTable(table)));

  it.each(Object.keys(RUNS))("pass the Taylor and dot-product tests, with the schemes at work: %s", async (run) => {
    const { set, rivals, layers, steps = ONE_HOUR, taylorDigits } = RUNS[run];
    const storm = stormWith(layers);
    const modelWith = async (...changes) => addHaze(await modelOf(storm, ...words(set), ...changes));
    const model = await modelWith();
    const { T } = forecast(model, steps);
    for (const rival of words(rivals)) {
      const other = forecast(await modelWith(rival), steps);
      expect(largest(difference(T.data, other.T.data)), rival).toBeGreaterThan(LEAST_EFFECT);
    }
    table.push([run, ...expectExactDerivatives(forecastOfFields(model, steps), taylorDigits)]);
  });

  it("pass them with dry adjustment at work, which has no switch", async () => {
    const storm = stormWith();
    const { t } = storm.initial;
    const [lowest, y, x] = [t.shape[0] - 1, 6, 8];
    const heated = field3(t.shape, (k, j, i) => t.get(k, j, i) + (k === lowest && j === y && i === x ? 15 : 0));
    const set = ["IMOIST=0", "ICUPA=1", "IBLTYP=0"];
    const model = await modelOf({ ...storm, initial: { ...storm.initial, t: heated } }, ...set);
    // Nothing else here can carry so much heat to the next layer in one step.
    expect(forecast(model, 1).T.get(lowest - 1, y, x) - t.get(lowest - 1, y, x)).toBeGreaterThan(2);
    table.push(["dry adjustment", ...expectExactDerivatives(forecastOfFields(model, ONE_HOUR), 7)]);
  });

  it("are tested with every value of every switch of the physics and the boundaries", () => {
    const storm = stormWith();
    const atWork = Object.values(RUNS).flatMap(({ set, rivals }) => {
      const settings = settingsFor(storm, ...words(set));
      return words(rivals).map((rival) => rival.replace(/(\w+)=.*/, (_, name) => `${name}=${settings[name]}`));
    });

    const choices = availableChoices().flatMap(([name, values]) => values.map((value) => `${name}=${value}`));
    expect(choices).toEqual(expect.arrayContaining(["ICUPA=3", "IEVAP=-1", "IABSOR=1"]));
    expect(
      choices.filter((choice) => !atWork.includes(choice)),
      "choices that need a run and a rival in schemes.ts",
    ).toEqual([]);
  });
});

describe("derivatives where slopes could be singular", () => {
  const STEPS = 4;
  const storm = smallStorm();
  const scaled = (name, factor) =>
    field3(storm.initial[name].shape, (...point) => factor * storm.initial[name].get(...point));
  const STATES = {
    "at rest": restingCase(storm, {}),
    "in calm air": withSteady(storm, { ...storm.initial, u: scaled("u", 0), v: scaled("v", 0), w: scaled("w", 0) }),
    "in dry air": withSteady(storm, { ...storm.initial, q: scaled("q", 0) }),
    "in cloud-free air": withSteady(storm, { ...storm.initial, q: scaled("q", 0.3) }),
  };

  describe.each(Object.entries(RUNS))("with the physics of %s", (_, { set }) => {
    it.each(Object.entries(STATES))("are finite %s", async (_, weatherCase) => {
      const model = await modelOf(weatherCase, ...words(set), "IBMOIST=0");
      const outputs = model.outputLayout.parts.map(({ name }) => name);
      const gradient = gradientOfSum(model, STEPS, outputs);
      expect(gradient.isFinite()).toBe(true);
      expect(largest(gradient.data)).toBeGreaterThan(0);

      tangent(
        model,
        STEPS,
        new Vector(model.controlLayout).map(() => 1e-6),
      );
      expect([model.state, model.shadow].map((vector) => vector.isFinite())).toEqual([true, true]);
    });
  });
});
