import { describe, expect, it } from "vitest";
import { Window } from "../../../drivers/simulation/window.js";
import { sourceModel } from "../../model/source-model.js";
import { difference, largest, settingsFor, smallStorm } from "../../model/support.js";

const storm = smallStorm({ hours: 12 });
const { nz } = storm.domain;
const model = sourceModel(storm, settingsFor(storm, "TISTEP=600", "IDRY=0"));

/** The fields after some steps from the case's control, once `edit` has changed it. */
function run(steps, edit = () => {}) {
  const control = model.control.copy();
  edit((name) => control.field(name));
  const state = new Window(model, steps).run(control).copy();
  return (name) => state.field(name);
}

const raise = (field, amount) => field.data.set(field.data.map((value) => value + amount));

describe("the model as a function of its control", () => {
  it("starts both time levels from the case's own fields", () => {
    const field = run(0);
    for (const { name } of model.fieldLayout.parts) {
      const given = name === "GROUND_T" ? storm.surface.groundTemperature : storm.initial[name.toLowerCase()];
      expect(largest(difference(field(name).data, given.data)), name).toBe(0);
      expect(field(`${name}_PAST`).data).toEqual(field(name).data);
    }
  });

  it("ignores the given w at the top and the ground, where it follows the wind over the terrain", () => {
    const level = (field, k) => field("W").data.subarray(field("W").index(k, 0, 0), field("W").index(k + 1, 0, 0));
    const raised = run(0, (part) => raise(part("W"), 1));
    for (const k of [0, nz]) expect(level(raised, k)).toEqual(level(run(0), k));
    const windier = run(0, (part) => raise(part("U"), 10));
    expect(level(windier, nz)).not.toEqual(level(run(0), nz));
  });

  it("removes negative vapour", () => {
    const field = run(0, (part) => part("Q").set(1, 6, 6, -1e-3));
    expect(field("Q").get(1, 6, 6)).toBe(0);
  });

  it("carries changes of the initial state and of the first interval's tendency into the second interval", () => {
    const corner = (field) => field("T").get(0, 0, 0);
    const changed = run(40, (part) => {
      raise(part("T"), 0.5);
      part("T_TENDENCY").set(0, 0, 0, part("T_TENDENCY").get(0, 0, 0) + 1e-5);
    });
    expect(corner(changed) - corner(run(40))).toBeCloseTo(0.5 + 1e-5 * 6 * 3600, 10);
  });

  it("refuses to step beyond its boundaries", () => {
    expect(model.maxSteps).toBe(72);
    expect(() => model.step(72)).toThrow(/do not cover step 72/);
  });
});
