import { readdirSync, statfsSync } from "node:fs";
import { describe, expect, test, vi } from "vitest";
import { InputError } from "../../../drivers/common/errors.js";
import { checkpointsBetween } from "../../../drivers/algebra/checkpoints.js";
import { createModel } from "../../../drivers/simulation/bind-model.js";
import { Layout } from "../../../drivers/algebra/layout.js";
import { Vector } from "../../../drivers/algebra/vector.js";
import { parseSize } from "../../../drivers/common/memory.js";
import { SpillFile } from "../../../drivers/simulation/spill-file.js";
import { Window } from "../../../drivers/simulation/window.js";
import { workFolder } from "../../support/command.js";
import { difference, largest, settingsFor, smallStorm } from "../../model/support.js";

const G = 2 ** 30;

/** A window whose budget has room for exactly `states` states, in a process that holds nothing else. */
function windowWith(model, steps, states, scratch) {
  const { controlLayout, stateLayout } = model;
  const memory = G / 8 + 8 * (5 * controlLayout.size + (1 + states) * stateLayout.size);
  const resident = vi.spyOn(process.memoryUsage, "rss").mockReturnValue(0);
  const window = new Window(model, steps, { memory, scratch, isWatched: () => false });
  const plan = window.reserve();
  resident.mockRestore();
  return { window, plan };
}

/** A model whose state is its time. */
function clock() {
  const layout = new Layout([{ name: "TIME", shape: [1] }]);
  const [state, shadow, control] = [new Vector(layout), new Vector(layout), new Vector(layout)];
  const initialize = () => state.data.fill(0);
  const model = {
    ...{ state, shadow, control, initialize, maxSteps: Infinity, forwardSteps: 0 },
    ...{ stateLayout: layout, controlLayout: layout },
    step(n) {
      state.data[0] = state.data[0] === n ? n + 1 : NaN;
      model.forwardSteps++;
    },
    adjoint: {
      begin: initialize,
      step(n, input) {
        shadow.data[0] = input.data[0] - n;
        state.data[0] = NaN;
      },
      finish() {},
    },
  };
  return model;
}

/** The fewest forward steps that reverse l steps from c slots, by trying every schedule. */
const fewest = (() => {
  const known = new Map();
  return (l, c) => {
    if (l <= 1 || c === 1) return (l * (l - 1)) / 2;
    const splits = () => Array.from({ length: l - 1 }, (_, n) => n + 1 + fewest(l - n - 1, c - 1) + fewest(n + 1, c));
    if (!known.has(`${l} ${c}`)) known.set(`${l} ${c}`, Math.min(...splits()));
    return known.get(`${l} ${c}`);
  };
})();

describe("the schedule", () => {
  test.each([2, 3, 5, 17, 400])("with %i slots it meets every time in turn, for the least work there is", (slots) => {
    for (const steps of [0, 1, 2, 3, 4, 7, 20, 21, 22, 57, 120]) {
      const model = clock();
      const { window, plan } = windowWith(model, steps, slots);
      expect(plan.statesInMemory).toBe(Math.min(slots, steps));
      window.record(model.control);
      const recordedSteps = checkpointsBetween(0, steps - 1, slots - 1).at(-1);
      for (const sweep of [1, 2]) {
        const met = [];
        model.forwardSteps = 0;
        window.adjoint(model.control, (time, state, adjoint) => met.push([time, state.data[0], adjoint.data[0]]));
        expect(met).toEqual(Array.from({ length: steps + 1 }, (_, n) => [steps - n, steps - n, 0]));
        if (slots >= steps) expect(model.forwardSteps).toBe(0);
        else if (sweep === 1) expect(recordedSteps + model.forwardSteps).toBe(fewest(steps, slots));
        if (sweep === 1) expect(model.forwardSteps).toBeCloseTo(plan.extraForwardRuns * steps);
      }
    }
  });

  test("an adjoint records its run again after an abandoned recording, or that of another control", () => {
    const model = clock();
    const { window } = windowWith(model, 9, 9);
    function stepsForAdjoint() {
      const met = [];
      model.forwardSteps = 0;
      window.adjoint(model.control, (_, state) => met.push(state.data[0]));
      expect(met).toEqual([9, 8, 7, 6, 5, 4, 3, 2, 1, 0]);
      return model.forwardSteps;
    }
    window.record(model.control);
    expect(() => window.record(model.control, (time) => expect(time).toBeLessThan(4))).toThrow();
    expect([stepsForAdjoint(), stepsForAdjoint()]).toEqual([9, 0]);
    window.record(model.control.copy());
    expect([stepsForAdjoint(), stepsForAdjoint()]).toEqual([9, 0]);
  });

  test("an abandoned recording does not spoil the checkpoints of the next", () => {
    const model = clock();
    const { window } = windowWith(model, 9, 3);
    window.record(model.control);
    expect(() => window.record(model.control, (time) => expect(time).toBeLessThan(4))).toThrow();
    window.adjoint(model.control, (time, state) => expect(state.data[0]).toBe(time));
  });
});

const storm = smallStorm();
const modelWith = (...set) => createModel(storm, settingsFor(storm, ...set), { backend: "native" });
const bits = (vector) => Buffer.from(vector.data.buffer);

test.each(["IDRY=1 IBLTYP=0", "IBLTYP=1 IFRAD=1 RADFRQ=30", "IMOIST=2 IBLTYP=2 ICUPA=3 IFUPR=1"])(
  "the gradient is the same to the bit whatever the storage: %s",
  async (physics) => {
    const model = await modelWith(...physics.split(" "));
    const steps = 9;
    const force = (time, state, adjoint) => time % 2 === 1 && adjoint.axpy(1, state);
    const expected = new Window(model, steps).adjoint(model.control, force);
    expect(expected.isFinite() && expected.norm() > 0).toBe(true);

    const scratch = workFolder();
    const other = model.control.map((value) => value * 1.0001);
    for (const [states, folder] of [[2], [4], [0, scratch], [3, scratch]]) {
      const { window, plan } = windowWith(model, steps, states, folder);
      expect(plan).toMatchObject({ statesInMemory: states, statesOnDisk: folder ? steps - states : 0 });
      window.record(other);
      window.record(model.control);
      expect(bits(window.adjoint(model.control, force)).equals(bits(expected))).toBe(true);
      new Window(model, 1).run(other);
      expect(bits(window.adjoint(model.control, force)).equals(bits(expected))).toBe(true);
      expect(readdirSync(scratch)).toEqual([]);
      window.close();
    }
  },
);

test.each(["IBLTYP=1", "IMOIST=2 IBLTYP=2 ICUPA=3 IFUPR=1 IABSOR=1"])(
  "fixing the parameters changes only their own part of the gradient: %s",
  async (physics) => {
    const model = await modelWith(...physics.split(" "));
    const window = new Window(model, 5);
    const force = (time, state, adjoint) => time === 5 && adjoint.assign(state.to(model.outputLayout));
    const [fixed, varied] = ["fixed", "varied"].map((role) => window.adjoint(model.control, force, role));

    const { controlLayout } = model;
    const parameters = controlLayout.ofKind("parameter");
    expect(parameters.filter(({ offset }) => fixed.data[offset] !== 0)).toEqual([]);
    expect(parameters.filter(({ offset }) => varied.data[offset] !== 0).length).toBeGreaterThan(5);
    for (const { name } of controlLayout.parts.filter((part) => !parameters.includes(part))) {
      const [some, all] = [fixed, varied].map((gradient) => gradient.values(name));
      expect(largest(difference(some, all)), name).toBeLessThanOrEqual(1e-12 * largest(all));
    }
  },
);

describe("the budget", () => {
  test("is a size with a unit", () => {
    expect(["512M", "2g", "1.5GB", "64KiB"].map(parseSize)).toEqual([G / 2, 2 * G, 1.5 * G, 65536]);
    for (const text of ["", "512", "-1G", "G", "1e3M", "2 gigs"]) expect(parseSize(text)).toBeUndefined();
  });

  test("when too small is refused with one that will do, which then bounds the trajectory alone", async () => {
    const model = await modelWith();
    let message;
    try {
      new Window(model, 100, { memory: 1000 }).reserve();
    } catch (error) {
      expect(error).toBeInstanceOf(InputError);
      message = error.message;
    }
    const memory = parseSize(/least is (\w+)/.exec(message)[1]);
    const { statesInMemory, overrun } = new Window(model, 100, { memory }).reserve();
    expect(statesInMemory * model.state.data.byteLength).toBeLessThan(memory);
    expect(overrun).toBeGreaterThan(memory);
    expect(new Window(model, 100, { memory: 20 * memory }).reserve().extraForwardRuns).toBeLessThanOrEqual(1.5);
  });

  test("by default follows the free memory", async () => {
    const model = await modelWith();
    const free = vi.spyOn(process, "availableMemory").mockReturnValue(G / 4);
    const { statesInMemory } = new Window(model, 10_000).reserve();
    free.mockRestore();
    expect(statesInMemory).toBeGreaterThan(100);
    expect(statesInMemory * model.state.data.byteLength).toBeLessThan(G / 4);
  });

  test("a scratch folder without the room is refused before the run", () => {
    const scratch = workFolder();
    const { blocks, bsize } = statfsSync(scratch);
    expect(() => new SpillFile(scratch, 2 * blocks * bsize)).toThrow(/--scratch .* needs \d+M there, but only/);
  });
});
