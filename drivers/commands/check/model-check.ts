import type { Part, Subject } from "../../../ad-transform/verify/index.js";
import { Vector } from "../../algebra/vector.js";
import type { Model } from "../../simulation/model.js";
import type { Storage } from "../../simulation/storage-plan.js";
import { typicalChangeOf, type ModelLayout } from "../../simulation/vectors.js";
import { Window, type LinearListener } from "../../simulation/window.js";

/** The fields and the rain after `steps` steps, as a function of the whole control. */
export function forecastAsFunction(model: Model, steps: number, storage?: Storage): Subject {
  const { outputLayout, controlLayout, control } = model;
  // A perturbation may be far from physical, and the tests must see what becomes of it.
  const window = new Window(model, steps, { ...storage, isWatched: () => false });
  const partsOf = ({ parts }: ModelLayout): Part[] =>
    parts.map((part) => {
      const { name, offset, size, kind, variable } = part;
      // The model removes negative water from its initial state.
      const nonNegative = kind === "field" && variable?.water !== undefined;
      return { name, offset, length: size, scale: typicalChangeOf(part, control), nonNegative };
    });
  return {
    point: control.copy().data,
    inputs: partsOf(controlLayout),
    outputs: partsOf(outputLayout),
    evaluate: (x) => window.run(new Vector(controlLayout, x)).to(outputLayout).data,
    tangent: (dx) => window.tangent(control, new Vector(controlLayout, dx)).to(outputLayout).data,
    adjoint(dy, wanted) {
      const forcing: LinearListener = (time, _, adjoint) =>
        time === steps && adjoint.axpy(1, new Vector(outputLayout, dy));
      const hasParameter = wanted.some(({ name }) => controlLayout.part(name).kind === "parameter");
      return window.adjoint(control, forcing, hasParameter ? "varied" : "fixed").data;
    },
  };
}
