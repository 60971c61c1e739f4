/** How the model's tests run it over many steps. Each run starts from the model's own control unless it says otherwise. */
import { fieldViews } from "../../drivers/simulation/fields.js";
import { runForward, runTangent, Trajectory } from "../../drivers/simulation/window.js";

const outputsOf = (model, vector) => vector.slice(0, model.outputLayout.size);

/** The outputs after some steps, as one vector. `visit(time, outputs)` sees every time. */
export function forward(model, steps, { control = model.control, visit = undefined } = {}) {
  runForward(model, control, steps, visit);
  return outputsOf(model, model.state);
}

/** The same by name. */
export const forecast = (model, steps) => fieldViews(model.outputLayout, forward(model, steps));

/** The outputs' linear response to a perturbation of the control. `visit(time, outputs, response)` sees every time. */
export function tangent(model, steps, perturbation, visit = undefined) {
  runTangent(model, model.control, perturbation, steps, visit);
  return outputsOf(model, model.shadow);
}

/** The transpose of `tangent`: a function from a forcing of the last outputs to a gradient in the control. */
export function adjointOf(model, steps) {
  const trajectory = new Trajectory(model, steps);
  trajectory.record(model.control);
  return (forcing) =>
    trajectory.adjoint((time, _, adjoint) => {
      if (time === steps) adjoint.set(forcing);
    });
}

/** The gradient of the sum of all the values of some outputs. */
export function gradientOfSum(model, steps, names) {
  const forcing = model.outputLayout.create();
  for (const name of names) model.outputLayout.values(forcing, name).fill(1);
  return adjointOf(model, steps)(forcing);
}
