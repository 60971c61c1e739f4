import { readdirSync, statfsSync } from "node:fs";
import { describe, expect, test, vi } from "vitest";
import { InputError } from "../../../drivers/common/errors.js";
import { checkpointsBetween } from "../../../drivers/algebra/checkpoints.js";
import { createModel } from "../../../drivers/simulation/create-model.js";
import { Layout } from "../../../drivers/algebra/layout.js";
import { parseSize } from "../../../drivers/common/memory.js";
import { SpillFile } from "../../../drivers/simulation/spill-file.js";
import { runForward, Trajectory } from "../../../drivers/simulation/window.js";
import { workFolder } from "../../support/command.js";
import { difference, largest, settingsFor, smallStorm } from "../../model/support.js";

vi.mock("../../../drivers/common/progress.js", async (original) => ({ ...(await original()), progress: vi.fn() }));

const G = 2 ** 30;

/** A trajectory whose budget has room for exactly `states` states, in a process that holds nothing else. */
function trajectoryWith(model, steps, states, scratch) {
  const { controlLayout, outputLayout, stateLayout } = model;
  const memory = G / 8 + 8 * (5 * controlLayout.size + 2 * outputLayout.size + states * stateLayout.size);
  const resident = vi.spyOn(process.memoryUsage, "rss").mockReturnValue(0);
  const trajectory = new Trajectory(model, steps, { memory, scratch });
  resident.mockRestore();
  return trajectory;
}

/** A model whose state is its time. */
function clock() {
  const layout = new Layout([{ name: "TIME", shape: [1] }]);
  const [state, shadow, control] = [layout.create(), layout.create(), layout.create()];
  const initialize = () => state.fill(0);
  const model = {
    ...{ state, shadow, control, initialize, maxSteps: Infinity, forwardSteps: 0 },
    ...{ stateLayout: layout, outputLayout: layout, controlLayout: layout },
    step(n) {
      state[0] = state[0] === n ? n + 1 : NaN;
      model.forwardSteps++;
    },
    adjoint: {
      begin: initialize,
      step(n, input) {
        shadow[0] = input[0] - n;
        state[0] = NaN;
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
      const trajectory = trajectoryWith(model, steps, slots);
      expect(trajectory.usage.statesInMemory).toBe(Math.min(slots, steps));
      trajectory.record(model.control);
      const recordedSteps = checkpointsBetween(0, steps - 1, slots - 1).at(-1);
      for (const sweep of [1, 2]) {
        const met = [];
        model.forwardSteps = 0;
        trajectory.adjoint((time, fields, adjoint) => met.push([time, fields[0], adjoint[0]]));
        expect(met).toEqual(Array.from({ length: steps + 1 }, (_, n) => [steps - n, steps - n, 0]));
        if (slots >= steps) expect(model.forwardSteps).toBe(0);
        else if (sweep === 1) expect(recordedSteps + model.forwardSteps).toBe(fewest(steps, slots));
        if (sweep === 1) expect(model.forwardSteps).toBeCloseTo(trajectory.usage.extraForwardRuns * steps);
      }
    }
  });

  test("an abandoned recording has no adjoint, and does not spoil the next", () => {
    const model = clock();
    const trajectory = trajectoryWith(model, 9, 3);
    trajectory.record(model.control);
    expect(() => trajectory.record(model.control, (time) => expect(time).toBeLessThan(4))).toThrow();
    expect(() => trajectory.adjoint(() => {})).toThrow("no complete run");
    trajectory.record(model.control);
    trajectory.adjoint((time, fields) => expect(fields[0]).toBe(time));
  });
});

const storm = smallStorm();
const modelWith = (...set) => createModel(storm, settingsFor(storm, ...set), { backend: "native" });
const bits = (vector) => Buffer.from(vector.buffer);

test.each(["IDRY=1 IBLTYP=0", "IBLTYP=1 IFRAD=1 RADFRQ=30", "IMOIST=2 IBLTYP=2 ICUPA=3 IFUPR=1"])(
  "the gradient is the same to the bit whatever the storage: %s",
  async (physics) => {
    const model = await modelWith(...physics.split(" "));
    const steps = 9;
    const force = (time, fields, adjoint) => {
      if (time % 2 === 1) for (let at = 0; at < fields.length; at++) adjoint[at] += fields[at];
    };
    const whole = new Trajectory(model, steps);
    whole.record(model.control);
    const expected = whole.adjoint(force);
    expect(expected.every(Number.isFinite) && expected.some((value) => value !== 0)).toBe(true);

    const scratch = workFolder();
    const other = model.control.map((value) => value * 1.0001);
    for (const [states, folder] of [[2], [4], [0, scratch], [3, scratch]]) {
      const trajectory = trajectoryWith(model, steps, states, folder);
      expect(trajectory.usage).toMatchObject({ statesInMemory: states, statesOnDisk: folder ? steps - states : 0 });
      trajectory.record(other);
      trajectory.record(model.control);
      expect(bits(trajectory.adjoint(force)).equals(bits(expected))).toBe(true);
      runForward(model, other, 1);
      expect(bits(trajectory.adjoint(force)).equals(bits(expected))).toBe(true);
      expect(readdirSync(scratch)).toEqual([]);
      trajectory.close();
    }
  },
);

test.each(["IBLTYP=1", "IMOIST=2 IBLTYP=2 ICUPA=3 IFUPR=1 IABSOR=1"])(
  "fixing the parameters changes only their own part of the gradient: %s",
  async (physics) => {
    const model = await modelWith(...physics.split(" "));
    const trajectory = new Trajectory(model, 5);
    trajectory.record(model.control);
    const force = (time, fields, adjoint) => time === 5 && adjoint.set(fields);
    const [fixed, varied] = ["fixed", "varied"].map((role) => trajectory.adjoint(force, role));

    const { controlLayout } = model;
    const parameters = controlLayout.ofKind("parameter");
    expect(parameters.filter(({ offset }) => fixed[offset] !== 0)).toEqual([]);
    expect(parameters.filter(({ offset }) => varied[offset] !== 0).length).toBeGreaterThan(5);
    for (const { name } of controlLayout.parts.filter((part) => !parameters.includes(part))) {
      const [some, all] = [fixed, varied].map((gradient) => controlLayout.values(gradient, name));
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
      new Trajectory(model, 100, { memory: 1000 });
    } catch (error) {
      expect(error).toBeInstanceOf(InputError);
      message = error.message;
    }
    const memory = parseSize(/least is (\w+)/.exec(message)[1]);
    const { statesInMemory, overrun } = new Trajectory(model, 100, { memory }).usage;
    expect(statesInMemory * model.state.byteLength).toBeLessThan(memory);
    expect(overrun).toBeGreaterThan(memory);
    expect(new Trajectory(model, 100, { memory: 20 * memory }).usage.extraForwardRuns).toBeLessThanOrEqual(1.5);
  });

  test("by default follows the free memory", async () => {
    const model = await modelWith();
    const free = vi.spyOn(process, "availableMemory").mockReturnValue(G / 4);
    const { statesInMemory } = new Trajectory(model, 10_000).usage;
    free.mockRestore();
    expect(statesInMemory).toBeGreaterThan(100);
    expect(statesInMemory * model.state.byteLength).toBeLessThan(G / 4);
  });

  test("a scratch folder without the room is refused before the run", () => {
    const scratch = workFolder();
    const { blocks, bsize } = statfsSync(scratch);
    expect(() => new SpillFile(scratch, 2 * blocks * bsize)).toThrow(/--scratch .* needs \d+M there, but only/);
  });
});
