import ndarray from "ndarray";
import type { Analysis } from "../../model/initialize.js";
import type { Clock } from "../../model/state.js";
import type { Case } from "../cases/case.js";
import type { Settings } from "../settings/settings.js";
import { analysedVariables } from "./analysis.js";
import { createGrid } from "./grid.js";
import type { Backend, Model } from "./model.js";
import { optionsOf } from "./options.js";
import { createSurface, daysIntoYear } from "./surface.js";
import { createLayouts, Variables } from "./vectors.js";

/** Times closer than this, in seconds, are the same but for rounding. */
const TIME_TOLERANCE = 1e-6;

/** The entry points of model/ in their three forms. */
interface ModelKernels {
  backend: Backend;
  threads?: number;
  /** A call of the kernel on these arguments, which can be repeated. */
  bind(name: `${"M" | "L" | "A"}${"initialize" | "step"}`, ...args: unknown[]): () => void;
}

/** Ties the kernels to the grid, the boundaries and the working vectors of one case. */
export function bindModel(weatherCase: Case, settings: Settings, kernels: ModelKernels): Model {
  const { start, boundaries: intervals } = weatherCase;
  const grid = createGrid(weatherCase.domain, settings.ICOR3D === 1);
  const options = optionsOf(settings);
  const surface = createSurface(weatherCase, options);
  const layouts = createLayouts(grid, options, intervals.length);

  const analysed = analysedVariables(weatherCase, settings, grid, layouts);
  const analysis: Analysis = {
    fields: analysed.initial,
    boundaries: analysed.boundaries,
    intervalLengths: ndarray(Float64Array.from(intervals, ({ start, end }) => end - start)),
  };
  const control = layouts.control.create();
  analysed.writeControl(control);

  const timeStep = settings.TISTEP;
  const maxSteps = Math.floor((intervals[intervals.length - 1].end + TIME_TOLERANCE) / timeStep);
  const clock: Clock = {
    step: 0,
    timeStep,
    interval: 0,
    elapsed: 0,
    startDay: daysIntoYear(start),
    radiationSteps: Math.max(Math.round((60 * settings.RADFRQ) / timeStep), 1),
  };
  function setClock(step: number): void {
    if (!(step >= 0 && step < maxSteps)) throw new RangeError(`The case's boundaries do not cover step ${step}.`);
    const seconds = step * timeStep;
    clock.step = step;
    clock.interval = intervals.findLastIndex(({ start }) => start <= seconds + TIME_TOLERANCE);
    clock.elapsed = seconds - intervals[clock.interval].start;
  }

  const basic = new Variables(layouts);
  const shadow = new Variables(layouts);
  /** M takes the basic state alone; L and A take each active record twice, the basic state first. */
  function bindForm(form: "M" | "L" | "A"): { initialize: () => void; step: (n: number) => void } {
    const active = (...names: (keyof Variables)[]): unknown[] =>
      names.flatMap((name) => (form === "M" ? [basic[name]] : [basic[name], shadow[name]]));
    const step = kernels.bind(
      `${form}step`,
      grid,
      options,
      clock,
      surface,
      ...active("parameters", "boundaries", "state"),
    );
    return {
      initialize: kernels.bind(
        `${form}initialize`,
        grid,
        options,
        analysis,
        ...active("initial", "boundaries", "state"),
      ),
      step(n) {
        setClock(n);
        step();
      },
    };
  }
  const [forward, tangent, adjoint] = [bindForm("M"), bindForm("L"), bindForm("A")];

  function initialize(control: Float64Array): void {
    basic.readControl(control);
    forward.initialize();
  }

  return {
    backend: kernels.backend,
    threads: kernels.threads ?? 1,
    timeStep,
    maxSteps,
    fieldLayout: layouts.fields,
    outputLayout: layouts.outputs,
    controlLayout: layouts.control,
    stateLayout: layouts.state,
    control,
    state: basic.stateVector,
    shadow: shadow.stateVector,
    initialize,
    step: forward.step,
    tangent: {
      initialize(control, perturbation) {
        basic.readControl(control);
        shadow.readControl(perturbation);
        tangent.initialize();
      },
      step: tangent.step,
    },
    adjoint: {
      begin(control) {
        initialize(control);
        shadow.clear();
      },
      step: adjoint.step,
      finish(gradient) {
        adjoint.initialize();
        shadow.writeControl(gradient);
      },
    },
  };
}
