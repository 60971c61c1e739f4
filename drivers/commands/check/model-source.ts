/** The model as compiled in memory from model/, for the checks that must see into it. */
import { fileURLToPath } from "node:url";
import { Capture, readEntries, requireRules, routinesOf, testCalls } from "../../../ad-transform/compiler.js";
import type { Built, Routine } from "../../../ad-transform/compiler.js";
import type { RoutineOptions, Source, Verification } from "../../../ad-transform/verify/index.js";
import { bindModel } from "../../simulation/bind-model.js";
import { ENTRY_FILES } from "../../simulation/entry-points.js";
import type { Generated } from "../../simulation/kernels.js";
import type { Model } from "../../simulation/model.js";
import type { Run } from "../../simulation/run.js";
import { blamingInput } from "../../simulation/user-code/refusals.js";
import { Window } from "../../simulation/window.js";
import { forecastAsFunction } from "./model-check.js";

export function modelEntries(): Routine[] {
  return readEntries(ENTRY_FILES.map((file) => fileURLToPath(new URL(`../../../${file}`, import.meta.url))));
}

const modelOn = ({ weatherCase, settings, model }: Run, { loaded }: Built): Model => ({
  ...bindModel(weatherCase, settings, loaded as unknown as Generated),
  control: model.control,
});

/** The source of a forecast of `steps` steps. */
export function forecastSource(run: Run, steps: number, simplified?: readonly string[]): Source {
  return {
    entries: modelEntries(),
    subjectOn: (built) => forecastAsFunction(modelOn(run, built), steps, run.options),
    simplified,
  };
}

/** Refuses a name that is not that of a custom rule. */
export function requireModelRules(names: readonly string[]): Promise<void> {
  return blamingInput(Promise.resolve().then(() => requireRules(modelEntries(), names)));
}

/** The initialisation, and the first and the last of `steps` steps: radiation acts in one, and the weather has spun up in the other. */
export function sampleRun(run: Run, steps: number, { built }: Capture): () => void {
  const { model } = run;
  const state = new Window(model, steps - 1).run(model.control).copy();
  const watched = modelOn(run, built);
  return () => {
    watched.initialize(model.control);
    watched.step(0);
    watched.state.assign(state);
    watched.step(steps - 1);
  };
}

export async function verifyRoutines(run: Run, steps: number, options: RoutineOptions): Promise<Verification> {
  const entries = modelEntries();
  const routines = routinesOf(entries);
  const capture = await Capture.of(entries, routines);
  const captured = capture.callsIn(sampleRun(run, steps, capture));
  const calls = new Map(routines.map((routine) => [routine, captured.get(routine) ?? "this run does not call it"]));
  return testCalls(calls, { ...options, trapped: false, together: true });
}
