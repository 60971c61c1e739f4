import type { Part, Subject } from "../../../ad-transform/verify/index.js";
import { Vector } from "../../algebra/vector.js";
import type { Model } from "../../simulation/model.js";
import type { Storage } from "../../simulation/storage-plan.js";
import type { ModelLayout } from "../../simulation/vectors.js";
import { Window, type LinearListener } from "../../simulation/window.js";

/** The fields and the rain after `steps` steps as a function of the initial fields. */
export function forecastAsFunction(model: Model, steps: number, storage?: Storage): Subject {
  const { fieldLayout, outputLayout, controlLayout, control } = model;
  // A perturbation may be far from physical, and the tests must see what becomes of it.
  const window = new Window(model, steps, { ...storage, isWatched: () => false });
  const fields = (data: Float64Array): Vector => new Vector(fieldLayout, data);
  return {
    point: control.to(fieldLayout).data,
    inputs: partsOf(fieldLayout),
    outputs: partsOf(outputLayout),
    evaluate: (x) => window.run(control.copy().assign(fields(x))).to(outputLayout).data,
    tangent: (dx) => window.tangent(control, fields(dx).to(controlLayout)).to(outputLayout).data,
    adjoint(dy) {
      const forcing: LinearListener = (time, _, adjoint) =>
        time === steps && adjoint.axpy(1, new Vector(outputLayout, dy));
      return window.adjoint(control, forcing, "fixed").to(fieldLayout).data;
    },
  };
}

/** The model removes negative water from its initial state. */
function partsOf({ parts }: ModelLayout): Part[] {
  return parts.map(({ name, offset, size, variable }) => ({
    name,
    offset,
    length: size,
    scale: variable?.typicalChange ?? 1,
    nonNegative: variable?.water !== undefined,
  }));
}
