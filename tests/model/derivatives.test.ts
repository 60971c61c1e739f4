import { beforeAll, describe, expect, it } from "vitest";
import { checkModel } from "../../drivers/check/model-check.js";
import { readMm5Case } from "../../drivers/cases/mm5-case.js";
import { createModel } from "../../drivers/model/create-model.js";
import { runForward, Trajectory } from "../../drivers/model/window.js";
import { describeWithShared, sharedPath } from "../support/shared-data.js";
import { largest, restingCase, settingsFor } from "./support.js";

const THREE_HOURS = 30;
const ONE_DAY = 240;

describeWithShared("derivatives on windstorm Joachim", () => {
  // Grell's scheme does not fire in the storm's first 3 h unless the lowest layers are made warmer and moister.
  describe.each([
    ["ICUPA=2", 0],
    ["ICUPA=3", 3],
  ])("with %s", (scheme, warming) => {
    let storm, model;
    beforeAll(async () => {
      storm = readMm5Case(sharedPath("data/joachim/coarse"));
      const { t, q } = storm.initial;
      for (let i = t.index(storm.domain.nz - 2, 0, 0); i < t.size; i++) {
        t.data[i] += warming;
        q.data[i] *= 1.07 ** warming;
      }
      model = await createModel(storm, settingsFor(storm, scheme), { backend: "native" });
    });

    function gradientOf(model, name, steps) {
      const trajectory = new Trajectory(model, steps);
      trajectory.record(model.control);
      return trajectory.adjoint((time, _, adjoint) => {
        if (time === steps) model.outputLayout.values(adjoint, name).fill(1);
      });
    }

    it("pass the Taylor and dot-product tests over 3 h of convection", () => {
      runForward(model, model.control, THREE_HOURS);
      expect(largest(model.outputLayout.values(model.state, "RAIN_CON"))).toBeGreaterThan(0.1);
      const { taylor, dotProduct } = checkModel(model, THREE_HOURS);
      expect(taylor.filter(({ passed }) => !passed).map(({ name, digits }) => [name, digits])).toEqual([]);
      for (const { name, digits } of dotProduct) expect(digits, name).toBeGreaterThanOrEqual(13);
    });

    it("give a day's rain a finite gradient", () => {
      const gradient = gradientOf(model, "RAIN_CON", ONE_DAY);
      expect(gradient.every(Number.isFinite)).toBe(true);
      expect(largest(model.controlLayout.values(gradient, "Q"))).toBeGreaterThan(0);
    });

    it("are finite in dry air at rest", async () => {
      const resting = await createModel(restingCase(storm, {}), settingsFor(storm, scheme), { backend: "native" });
      expect(gradientOf(resting, "T", 4).every(Number.isFinite)).toBe(true);
    });
  });
});
