/** Turns what the command line asks for into the terms of a response. */
import type { Functional } from "../../algebra/functional.js";
import type { Vector } from "../../algebra/vector.js";
import { parsePlace, type Place } from "../../cases/places/parse.js";
import { formatDuration } from "../../common/dates.js";
import { blaming, InputError } from "../../common/errors.js";
import { builtInMeasure, type Measure } from "../../simulation/responses/built-in.js";
import type { Outline } from "../../simulation/responses/energy-region.js";
import { stepsWithin, type Run } from "../../simulation/run.js";

/** That of NCAR's sensitivity deck: the lowest layer's temperature at i = 11, j = 19. */
const DEFAULT_POINT = "T:11,19";

export interface TermOptions {
  point?: string[];
  box?: string[];
  response?: string[];
}

/** One value of a functional, which enters the response with a sign. The time counts steps. */
export interface Sample {
  time: number;
  sign: 1 | -1;
}

export interface Term {
  /** In words, with its times. */
  name: string;
  /** Unknown for a user's function. */
  units?: string;
  /** At one of its times, with the fields from which errors are measured. */
  at(time: number, reference?: Vector): Functional;
  samples: Sample[];
  /** The fields of the reference that it needs, if it compares with one. */
  referenceFields: string[];
  region?: Outline;
}

export async function termsOf(run: Run, options: TermOptions): Promise<Term[]> {
  const { box = [], response = [], point = box.length + response.length > 0 ? [] : [DEFAULT_POINT] } = options;
  const terms = [
    ...point.map((text) => builtInTerm(run, "point", text)),
    ...box.map((text) => builtInTerm(run, "box", text)),
  ];
  for (const text of response) terms.push(await userTerm(run, text));
  return terms;
}

function builtInTerm(run: Run, shape: Place["shape"], text: string): Term {
  return blaming(`--${shape} ${text}`, () => {
    const [what, times] = text.split(/@(.*)/s);
    const [given, where] = what.split(/:(.*)/s);
    const quantity = given.trim().toUpperCase();
    const measure = builtInMeasure(run.model, quantity, parsePlace(shape, where));
    const label = shape === "point" ? `${quantity} at ${where}` : `mean ${quantity} over ${where ?? "the domain"}`;
    const { samples, words } = schedule(run, times);
    const { units, referenceFields, against } = measure;
    const region = outline(run, measure, quantity);
    return { name: `${label}, ${words}`, units, at: (_, fields) => against(fields), samples, referenceFields, region };
  });
}

async function userTerm(run: Run, text: string): Promise<Term> {
  const [file, times] = text.split(/@([\d.,\s-]+)$/);
  const { loadUserFunction } = await import("../../simulation/user-code/user-function.js");
  const { name, minutes, takesReference, at } = await loadUserFunction(file, run.model);
  const { samples, words } = blaming(`--response ${text}`, () => schedule(run, times ?? minutes?.join(",")));
  const referenceFields = takesReference ? run.model.fieldLayout.names : [];
  return { name: `${name}, ${words}`, at, samples, referenceFields };
}

/** Reads a list of minutes, in which `a-b` is the value at b less that at a. */
function schedule({ model, settings }: Run, text: string | undefined): { samples: Sample[]; words: string } {
  const name = text === undefined ? "TIMAX" : "the time";
  const items = text === undefined ? [[settings.TIMAX]] : text.split(",").map(readMinutes);
  const samples = items.flatMap((ends) =>
    ends.map((minutes, n): Sample => ({
      time: stepsWithin(model, name, minutes),
      sign: n === ends.length - 1 ? 1 : -1,
    })),
  );
  const words = items.map((ends) => {
    const [first, second] = ends.map((minutes) => formatDuration(60 * minutes));
    return second ? `change from ${first} to ${second}` : `at ${first}`;
  });
  return { samples, words: words.join(" plus ") };
}

function readMinutes(item: string): number[] {
  const ends = item.split("-").map((end) => (/^\s*\d+\.?\d*\s*$/.test(end) ? Number(end) : NaN));
  if (ends.length <= 2 && !ends.some(Number.isNaN) && !(ends[0] >= ends[1])) return ends;
  throw new InputError("times are minutes, written as @720, as @360,720 for a sum, or as @360-720 for a change");
}

/** The crosses and layers that the report marks: for dots and interfaces, those on either side. */
function outline({ weatherCase: { domain } }: Run, { region, staggering }: Measure, label: string): Outline {
  const cells = (first: number, end: number, between: boolean, count: number): [number, number] => [
    Math.max(first - Number(between), 0),
    Math.min(end, count) - 1,
  ];
  const { box, levels } = region;
  const onDots = staggering.points === "dot";
  return {
    label,
    y: cells(box.south, box.north, onDots, domain.ny - 1),
    x: cells(box.west, box.east, onDots, domain.nx - 1),
    k: staggering.levels && cells(levels.first, levels.end, staggering.levels === "interface", domain.nz),
  };
}
