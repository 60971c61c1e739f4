/** A method's estimate of the weather through the window and on: one run, or in a cycle several laid end to end. */
import { Layout } from "../../algebra/layout.js";
import { Vector } from "../../algebra/vector.js";
import type { Model } from "../../simulation/model.js";
import { Window, type Listener } from "../../simulation/window.js";

/** A forecast that holds from a time, in steps, until the next one begins. */
export interface Forecast {
  from: number;
  model: Model;
  control: Vector;
}

/** Shows the listener the fields of each time up to `steps`, once. Rain accumulates across the forecasts. */
export function runInTurn(forecasts: Forecast[], steps: number, listener: Listener): void {
  const { fieldLayout, outputLayout } = forecasts[0].model;
  let fallen = new Vector(new Layout(outputLayout.parts.filter(({ name }) => !fieldLayout.has(name))));
  forecasts.forEach(({ from, model, control }, n) => {
    const next = forecasts[n + 1]?.from;
    const last = new Window(model, (next ?? steps) - from).run(control, (time, state) => {
      if (from + time !== next) listener(from + time, state.to(outputLayout).axpy(1, fallen));
    });
    fallen = last.to(fallen.layout).axpy(1, fallen);
  });
}
