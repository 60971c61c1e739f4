import { readFileSync } from "node:fs";
import { InputError } from "../../common/errors.js";
import { digest, type Fingerprint } from "../../formats/restart-file.js";
import { requireBoundaries, stepsTo, type Run } from "../../simulation/run.js";
import type { Operators } from "../observations/operators.js";
import type { CostTerm } from "./cost-function.js";
import { OBSERVATIONS, type FieldSeries } from "./direct-observations.js";

/** A user's term, loaded and checked before the guess's forecast exists. */
export interface UserTerm extends Pick<CostTerm, "name" | "times"> {
  /** The text of its file and of all that this imports. */
  source: string;
  /** `guessRun` holds the term's times. */
  about(guessRun: FieldSeries): CostTerm;
}

/** Each file's function is a term, summed over the file's `MINUTES` or else over `defaultTimes`. */
export async function loadUserTerms(files: string[], run: Run, defaultTimes: number[]): Promise<UserTerm[]> {
  const terms: UserTerm[] = [];
  for (const file of files) {
    const term = await loadUserTerm(file, run, defaultTimes);
    if (term.name === OBSERVATIONS || terms.some(({ name }) => name === term.name)) {
      throw new InputError(`${file}: the cost already has a term called ${term.name}. Rename the function.`);
    }
    terms.push(term);
  }
  return terms;
}

export function fingerprintOfTerms(terms: UserTerm[]): Fingerprint {
  return {
    ...Object.fromEntries(terms.map(({ name, source }) => [`cost term ${name}`, digest(source)])),
    // Their order decides the rounding of their sum.
    "the list of --cost terms": terms.map(({ name }) => name).join(", ") || "empty",
  };
}

export function fingerprintOfOperators({ sources }: Operators): Fingerprint {
  return { "operators and channels": digest(...sources.map((path) => readFileSync(path))) };
}

async function loadUserTerm(file: string, run: Run, defaultTimes: number[]): Promise<UserTerm> {
  const { model } = run;
  const { loadUserFunction } = await import("../../simulation/user-code/user-function.js");
  let reference: FieldSeries = new Map();
  const { name, minutes, sources, value, force } = await loadUserFunction(file, run, (time) => reference.get(time)!);

  const setting = `${file}: MINUTES`;
  const times = minutes?.map((time) => stepsTo(model, setting, time)) ?? defaultTimes;
  if (times.length === 0 || times.some((time) => time < 0)) {
    throw new InputError(`${setting} must hold at least one time, and none before the start.`);
  }
  requireBoundaries(model, setting, Math.max(...times));
  return {
    name,
    times,
    source: sources.map((path) => readFileSync(path, "utf8")).join(""),
    about(guessRun) {
      reference = guessRun;
      return { name, times, value, force };
    },
  };
}
