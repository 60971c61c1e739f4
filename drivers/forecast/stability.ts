import { RunError } from "../errors.js";
import type { Visitor } from "../model/window.js";
import { formatDuration } from "../runs/progress.js";
import type { Run } from "../runs/run.js";

/** No weather comes near these bounds, in SI units, and an instability passes them within a few steps. */
const PLAUSIBLE: Record<string, [number, number]> = {
  U: [-300, 300],
  V: [-300, 300],
  W: [-150, 150],
  T: [100, 400],
  PP: [-5e4, 5e4],
  GROUND_T: [100, 400],
};
const FINITE = [-Number.MAX_VALUE, Number.MAX_VALUE];

/** MM5's rule of thumb for the time step, in seconds for each metre of grid length. */
const STABLE_STEP = 3e-3;

/** A visitor that ends the run at the first value that no atmosphere could hold. */
export function stabilityWatch({ model, weatherCase }: Pick<Run, "model" | "weatherCase">): Visitor {
  const usualStep = Math.round(STABLE_STEP * weatherCase.domain.spacing);
  const saferStep = model.timeStep > usualStep ? usualStep : model.timeStep / 2;
  return (time, fields) => {
    for (const { name, offset, size, shape, units } of model.fieldLayout.parts) {
      const [low, high] = PLAUSIBLE[name] ?? FINITE;
      for (let index = 0; index < size; index++) {
        const value = fields[offset + index];
        if (value >= low && value <= high) continue;
        const fault = `${name} is ${value.toPrecision(3)} ${units} at ${place(index, shape)}`;
        if (time === 0) throw new RunError(`The initial state is not physical: ${fault}.`);
        throw new RunError(
          `The model became unstable at step ${time} (${formatDuration(time * model.timeStep)}): ${fault}. ` +
            `Try a shorter time step, such as --set TISTEP=${saferStep}.`,
        );
      }
    }
  };
}

/** In MM5's indices: from 1, with i north, j east and k down. */
function place(index: number, shape: number[]): string {
  const [ny, nx] = shape.slice(-2);
  const point = `i=${(Math.floor(index / nx) % ny) + 1}, j=${(index % nx) + 1}`;
  return shape.length === 2 ? point : `${point}, k=${Math.floor(index / (nx * ny)) + 1}`;
}
