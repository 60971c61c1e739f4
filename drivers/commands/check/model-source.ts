/** The model as compiled in memory from model/, for the checks that must see into it. */
import { fileURLToPath } from "node:url";
import {
  Capture,
  Coverage,
  Locator,
  readEntries,
  requireRules,
  routinesOf,
  testCalls,
} from "../../../ad-transform/compiler.js";
import type { Built, Routine, Values } from "../../../ad-transform/compiler.js";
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

export const modelCoverage = (): Promise<Coverage> => Coverage.of(modelEntries());

const modelOn = ({ weatherCase, settings }: Run, { loaded }: Built): Model =>
  bindModel(weatherCase, settings, loaded as unknown as Generated);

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

/** Each routine's arguments from the initialisation or the last of `steps` steps, when the weather has spun up. */
export function callsOf(run: Run, steps: number, capture: Capture): Map<Routine, Values> {
  const { model } = run;
  const state = new Window(model, steps - 1).run(model.control);
  const watched = modelOn(run, capture.built);
  return capture.callsIn(() => {
    watched.initialize(model.control);
    watched.state.assign(state);
    watched.step(steps - 1);
  });
}

export async function verifyRoutines(run: Run, steps: number, options: RoutineOptions): Promise<Verification> {
  const entries = modelEntries();
  const routines = routinesOf(entries);
  const captured = callsOf(run, steps, await Capture.of(entries, routines));
  const calls = new Map(routines.map((routine) => [routine, captured.get(routine) ?? "this run does not call it"]));
  return testCalls(calls, { ...options, trapped: false, together: true });
}

/** The routines whose tangent and adjoint disagree in this run, though those of all that they call agree. */
export async function innermostFailures(run: Run, steps: number): Promise<Routine[]> {
  const entries = modelEntries();
  const calls = callsOf(run, steps, await Capture.of(entries, routinesOf(entries)));
  return (await Locator.of([...calls.keys()])).innermostIn(calls);
}
