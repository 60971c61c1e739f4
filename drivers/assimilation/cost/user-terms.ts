import { readFileSync } from "node:fs";
import { InputError } from "../../common/errors.js";
import { Sum, termAt, type CostTerm } from "../../simulation/cost-term.js";
import { stepsWithin, type Run } from "../../simulation/run.js";
import type { FieldSeries } from "../../simulation/sampler.js";
import { OBSERVATIONS } from "./gridded-term.js";

/** A user's term, loaded and checked before the background's forecast exists. */
export interface UserTerm {
  name: string;
  times: number[];
  /** The text of its file and of all that this imports. */
  source: string;
  /** The function compares with `backgroundRun`, which holds its times. */
  about(backgroundRun: FieldSeries): CostTerm;
}

/** Each file's function is a term, summed over the file's `MINUTES` or else over `OBSTIME`. */
export async function loadUserTerms(files: string[], run: Run, OBSTIME: number[]): Promise<UserTerm[]> {
  const terms: UserTerm[] = [];
  for (const file of files) {
    const term = await loadUserTerm(file, run, OBSTIME);
    if (term.name === OBSERVATIONS || terms.some(({ name }) => name === term.name)) {
      throw new InputError(`${file}: the cost already has a term called ${term.name}. Rename the function.`);
    }
    terms.push(term);
  }
  return terms;
}

async function loadUserTerm(file: string, run: Run, OBSTIME: number[]): Promise<UserTerm> {
  const { model } = run;
  const { loadUserFunction } = await import("../../simulation/user-code/user-function.js");
  const { name, minutes, sources, at } = await loadUserFunction(file, model, run.settings.INCREMENTAL);

  const times = (minutes ?? OBSTIME).map((time) => stepsWithin(model, minutes ? `${file}: MINUTES` : "OBSTIME", time));
  const source = sources.map((path) => readFileSync(path, "utf8")).join("");
  const samples = (run: FieldSeries): CostTerm[] =>
    times.map((time) => termAt(name, model, time, at(time, run.get(time))));
  return { name, times, source, about: (backgroundRun) => new Sum(name, samples(backgroundRun)) };
}
