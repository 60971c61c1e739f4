/** When each analysis is made, which reports it takes, and how it leads to the next. */
import type { Vector } from "../algebra/vector.js";
import { createFrame } from "../cases/frame.js";
import { clamp } from "../common/numbers.js";
import { laterCase } from "../simulation/later-case.js";
import type { Model } from "../simulation/model.js";
import { requireBoundaries, stepsTo, variantOf, type Run } from "../simulation/run.js";
import { Window } from "../simulation/window.js";
import { METHODS, type Method } from "./method.js";

/** A run that begins at the time of an analysis, and the control that this corrects. */
export interface Cycle {
  run: Run;
  background: Vector;
}

/** WINDOW in steps: the span of one analysis's observations, and the time to the next. `minutes` is its default. */
export function windowOf(
  { model, settings }: Run,
  method: Method,
  minutes: number = METHODS[method].usualWindow,
): number {
  const { WINDOW, CYCLES } = settings;
  // 3D-Var runs the model only between its analyses, and a forecast must be able to take a step from the last.
  const [spans, spare] = method === "4dvar" ? [CYCLES, 0] : [CYCLES - 1, 1];
  const longest = spans === 0 ? Infinity : Math.floor((model.maxSteps - spare) / spans);
  const usual = Math.round((60 * minutes) / model.timeStep);
  const steps = WINDOW > 0 ? stepsTo(model, "WINDOW", WINDOW) : Math.max(Math.min(usual, longest), 1);
  const asked = `WINDOW = ${(steps * model.timeStep) / 60}${CYCLES > 1 ? ` with CYCLES = ${CYCLES}` : ""}`;
  requireBoundaries(model, asked, spans * steps + spare);
  return steps;
}

/** The cycle, counted from 0, whose window holds a time, or else the nearest. Where two meet it is the earlier. */
export function cycleAt(seconds: number, method: Method, windowSeconds: number, cycles: number): number {
  const windows = seconds / windowSeconds + (method === "3dvar" ? 0.5 : 0);
  return clamp(Math.ceil(windows - 1e-9) - 1, 0, cycles - 1);
}

/** The forecast from `analysis` over `steps` is the next background, with its parameters. */
export function nextCycle(run: Run, analysis: Vector, steps: number): Cycle {
  const next = variantOf(run, { weatherCase: laterCase(run.weatherCase, steps * run.model.timeStep) });
  const { model, weatherCase } = next;
  const background = model.control.copy().assign(new Window(run.model, steps).run(analysis));
  for (const { name } of model.controlLayout.ofKind("parameter")) background.values(name).set(analysis.values(name));
  rejoinBoundaries(model, background, weatherCase.boundaries[0].end);
  return { run: next, background };
}

/**
 * A run's boundary values start from its own fields. This changes the first interval's tendencies so that by its end
 * they are the case's again, and so no cycle hands its errors on to the boundaries of all that follow.
 */
function rejoinBoundaries({ controlLayout: layout, control }: Model, background: Vector, seconds: number): void {
  for (const { name, variable } of layout.ofKind("boundary")) {
    const [own, driving] = [background, control].map((vector) => vector.field(variable!.name));
    const tendency = background.field(name);
    const [nz, ...plane] = own.shape;
    const { size, y, x } = createFrame(plane);
    for (let k = 0; k < nz; k++) {
      for (let i = 0; i < size; i++) {
        const departure = own.get(k, y[i], x[i]) - driving.get(k, y[i], x[i]);
        tendency.set(0, k, i, tendency.get(0, k, i) - departure / seconds);
      }
    }
  }
}
