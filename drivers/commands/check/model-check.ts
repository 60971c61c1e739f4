import {
  dotProductTest,
  taylorTest,
  type DotProductResult,
  type Part,
  type Subject,
  type TaylorResult,
} from "../../../ad-transform/verify/index.js";
import type { Layout } from "../../algebra/layout.js";
import { addScaled } from "../../algebra/vectors.js";
import { typicalChange } from "../../simulation/fields.js";
import type { Model } from "../../simulation/model.js";
import type { Storage } from "../../simulation/storage-plan.js";
import { runForward, runTangent, Trajectory } from "../../simulation/window.js";

/** The model removes negative water from its initial state. */
const WATER = new Set(["Q", "CLW", "RNW"]);

interface CheckResults {
  taylor: TaylorResult[];
  dotProduct: DotProductResult[];
}

export function checkModel(model: Model, steps: number): CheckResults {
  const subject = forecastAsFunction(model, steps);
  return { taylor: taylorTest(subject), dotProduct: dotProductTest(subject) };
}

/** The fields and the rain after `steps` steps as a function of the initial fields. */
export function forecastAsFunction(model: Model, steps: number, storage?: Storage): Subject {
  const { fieldLayout, outputLayout, controlLayout, control } = model;
  const fieldsOf = (vector: Float64Array): Float64Array => vector.slice(0, fieldLayout.size);
  const outputsOf = (state: Float64Array): Float64Array => state.slice(0, outputLayout.size);
  const withFields = (vector: Float64Array, fields: Float64Array): Float64Array => {
    vector.set(fields);
    return vector;
  };
  let trajectory: Trajectory | undefined;

  return {
    point: fieldsOf(control),
    inputs: partsOf(fieldLayout),
    outputs: partsOf(outputLayout),
    evaluate(x) {
      runForward(model, withFields(control.slice(), x), steps);
      return outputsOf(model.state);
    },
    tangent(dx) {
      runTangent(model, control, withFields(controlLayout.create(), dx), steps);
      return outputsOf(model.shadow);
    },
    adjoint(dy) {
      if (!trajectory) (trajectory = new Trajectory(model, steps, storage)).record(control);
      return fieldsOf(
        trajectory.adjoint((time, _, adjoint) => {
          if (time === steps) addScaled(adjoint, 1, dy);
        }, "fixed"),
      );
    },
  };
}

function partsOf({ parts }: Layout): Part[] {
  return parts.map(({ name, offset, size }) => ({
    name,
    offset,
    length: size,
    scale: typicalChange(name),
    nonNegative: WATER.has(name),
  }));
}
