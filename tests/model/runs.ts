/** How the model's tests run it over many steps, from its own control. */
import { Window } from "../../drivers/simulation/window.js";

/** Some of these runs start far from any weather, and the tests look at the results themselves. */
const windowOf = (model, steps) => new Window(model, steps, { isWatched: () => false });

/** The model's own state after some steps. `listener(time, state)` sees every time. */
export const forward = (model, steps, listener = undefined) => windowOf(model, steps).run(model.control, listener);

/** A copy of its outputs, by name. */
export const forecast = (model, steps) => forward(model, steps).to(model.outputLayout).fields();

/** The state's linear response to a perturbation of the control. `listener(time, state, response)` sees every time. */
export const tangent = (model, steps, perturbation, listener = undefined) =>
  windowOf(model, steps).tangent(model.control, perturbation, listener);

/** The gradient of the sum of all the values of some outputs. */
export function gradientOfSum(model, steps, names) {
  return windowOf(model, steps).adjoint(model.control, (time, _, adjoint) => {
    if (time === steps) for (const name of names) adjoint.values(name).fill(1);
  });
}
