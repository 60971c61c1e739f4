import { dotProductTest, type DotProductResult } from "../../ad-transform/verify/dot-product.js";
import type { Subject } from "../../ad-transform/verify/subject.js";
import { taylorTest, type TaylorResult } from "../../ad-transform/verify/taylor.js";
import { addScaled } from "../minimisers/vectors.js";
import type { Model } from "../model/model.js";
import { runForward, runTangent, Trajectory } from "../model/window.js";
import { typicalChange } from "../runs/fields.js";

export interface CheckResults {
  taylor: TaylorResult[];
  dotProduct: DotProductResult[];
}

export function checkModel(model: Model, steps: number): CheckResults {
  const subject = forecastAsFunction(model, steps);
  return { taylor: taylorTest(subject), dotProduct: dotProductTest(subject) };
}

/** The fields after `steps` steps as a function of the initial fields. */
export function forecastAsFunction(model: Model, steps: number): Subject {
  const { fieldLayout, controlLayout, control } = model;
  const fieldsOf = (vector: Float64Array): Float64Array => vector.slice(0, fieldLayout.size);
  const withFields = (vector: Float64Array, fields: Float64Array): Float64Array => {
    vector.set(fields);
    return vector;
  };
  const parts = fieldLayout.parts.map(({ name, offset, size }) => ({
    name,
    offset,
    length: size,
    scale: typicalChange(name),
  }));
  let trajectory: Trajectory | undefined;

  return {
    point: fieldsOf(control),
    inputs: parts,
    outputs: parts,
    evaluate(x) {
      runForward(model, withFields(control.slice(), x), steps);
      return fieldsOf(model.state);
    },
    tangent(dx) {
      runTangent(model, control, withFields(controlLayout.create(), dx), steps);
      return fieldsOf(model.shadow);
    },
    adjoint(dy) {
      if (!trajectory) (trajectory = new Trajectory(model, steps)).record(control);
      return fieldsOf(
        trajectory.adjoint((time, _, adjoint) => {
          if (time === steps) addScaled(adjoint.subarray(0, dy.length), 1, dy);
        }),
      );
    },
  };
}
