import ndarray from "ndarray";
import type { Analysis } from "../../model/initialize.js";
import type { Clock } from "../../model/state.js";
import type { Vector } from "../algebra/vector.js";
import type { Case } from "../cases/case.js";
import { createGrid } from "../cases/grid.js";
import { analysedVariables } from "./analysed.js";
import { loadGenerated, signatures, type Generated, type ModelOptions } from "./kernels.js";
import type { Model, ParameterRole } from "./model.js";
import { optionsOf } from "./options.js";
import type { Settings } from "./settings/settings.js";
import { bindSparing } from "./sparing-call.js";
import { createSurface, daysIntoYear } from "./surface.js";
import { createLayouts, stateOf, Variables } from "./vectors.js";

/** Times closer than this, in seconds, are the same but for rounding. */
const TIME_TOLERANCE = 1e-6;

type Form = "M" | "L" | "A";
type Step = "step" | "stepWithFixedDynamics";

/** Ties the kernels to the grid, the boundaries and the working vectors of one case. */
export function bindModel(weatherCase: Case, settings: Settings, generated: Generated): Model {
  const bind = generated.bind as (name: `${Form}${"initialize" | Step}`, ...values: unknown[]) => () => void;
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
  const active = (form: Form, ...names: (keyof Variables)[]): unknown[] =>
    names.flatMap((name) => (form === "M" ? [basic[name]] : [basic[name], shadow[name]]));
  const bindInitialize = (form: Form): (() => void) =>
    bind(`${form}initialize`, grid, options, analysis, ...active(form, "initial", "boundaries", "state"));
  const stepArguments = (form: Form, step: Step): unknown[] => [
    ...[grid, options, clock, surface],
    ...(step === "step" ? [] : [basic.parameters]),
    ...active(form, "parameters", "boundaries", "state"),
  ];

  function bindStep(form: "M" | "L", step: Step): (n: number) => void {
    const call = bind(`${form}${step}`, ...stepArguments(form, step));
    return (n) => (setClock(n), call());
  }

  function bindAdjointStep(step: Step): Model["adjoint"]["step"] {
    const name = `A${step}` as const;
    const bindTo = (values: unknown[]): (() => void) => bind(name, ...values);
    const calls = new WeakMap<Vector, () => void>();
    return (n, input) => {
      if (!calls.has(input)) {
        const values = stepArguments("A", step);
        calls.set(input, bindSparing(bindTo, signatures[name], values, basic.state, stateOf(input)));
      }
      setClock(n);
      calls.get(input)!();
    };
  }

  const [Minitialize, Linitialize, Ainitialize] = [bindInitialize("M"), bindInitialize("L"), bindInitialize("A")];
  const tangentSteps = { varied: bindStep("L", "step"), fixed: bindStep("L", "stepWithFixedDynamics") };
  const adjointSteps = { varied: bindAdjointStep("step"), fixed: bindAdjointStep("stepWithFixedDynamics") };
  /** Of the linear run that is under way. */
  let parameters: ParameterRole = "varied";

  function initialize(control: Vector): void {
    basic.readControl(control);
    Minitialize();
  }

  return {
    backend: generated.backend,
    threads: generated.threads,
    generated,
    domain: weatherCase.domain,
    timeStep,
    maxSteps,
    fieldLayout: layouts.fields,
    outputLayout: layouts.outputs,
    controlLayout: layouts.control,
    stateLayout: layouts.state,
    control: analysed.toControl(),
    state: basic.stateVector,
    shadow: shadow.stateVector,
    initialize,
    step: bindStep("M", "step"),
    tangent: {
      initialize(control, perturbation) {
        basic.readControl(control);
        shadow.readControl(perturbation);
        parameters = Object.values(shadow.parameters).every((change) => change === 0) ? "fixed" : "varied";
        Linitialize();
      },
      step: (n) => tangentSteps[parameters](n),
    },
    adjoint: {
      begin(control, role) {
        parameters = role;
        initialize(control);
        shadow.clear();
      },
      step: (n, input) => adjointSteps[parameters](n, input),
      finish() {
        Ainitialize();
        if (parameters === "fixed") shadow.clearParameters();
        return shadow.toControl();
      },
    },
  };
}

/** The same, on the code in generated/. */
export async function createModel(weatherCase: Case, settings: Settings, options: ModelOptions): Promise<Model> {
  return bindModel(weatherCase, settings, await loadGenerated(options));
}
