/** Resolves a run's settings: defaults, then the namelist file, then the command line. */
import type { Case } from "../../cases/case.js";
import { CONDENSATES } from "../../cases/variables.js";
import { InputError } from "../../common/errors.js";
import { readTextFile } from "../../common/files/text-file.js";
import { progress } from "../../common/progress.js";
import { parseAssignment, parseNamelist } from "../../formats/namelist.js";
import { PARAMETERS } from "../parameters.js";
import { usualTimeStep } from "../time-step.js";
import { choose, type Choices } from "./choices.js";
import { absentFeatures, nestNotice, RELEASE_3_NAMES } from "./release-3.js";
import { holds, inWords, REQUIREMENTS, withImplications } from "./rules.js";
import { SETTINGS, switchesSchema, type Switches } from "./schema.js";
import { LIMITS, spell } from "./unavailable.js";

/** Every setting under its MM5 name, and in MM5's units: minutes, but for TISTEP in seconds. */
export interface Settings extends Switches {
  /** The model's tunable parameters, by their names in the namelist. */
  parameters: Record<string, number>;
}

export interface SettingsSource {
  /** Path of an mmlif file. */
  namelist?: string;
  /** NAME=VALUE, each overriding the file. */
  set?: string[];
  /** A command's own defaults, which the file overrides. */
  defaults?: Partial<Switches>;
  /** Settings that the command has no use for, and so does not object to. */
  unused?: readonly (keyof Switches)[];
}

const MAX_NAMELIST_BYTES = 1 << 20;
const MAX_PROBLEMS_SHOWN = 30;

/** Throws one InputError that lists everything wrong. */
export function loadSettings(source: SettingsSource, weatherCase: Case): Settings {
  const { choices, problems, notice } = readChoices(source);
  const chosen = Object.fromEntries([...choices].map(([name, { value }]) => [name, value]));
  const switches = withImplications(
    switchesSchema.parse({ ...caseDefaults(weatherCase), ...source.defaults, ...chosen }),
  );
  const objections = [...conflicts(switches), ...misfits(switches, weatherCase), ...unavailable(switches)].filter(
    ([name]) => !source.unused?.includes(name as keyof Switches),
  );
  refuse([...problems, ...objections.map(([name, cause]) => `${choices.get(name)?.place ?? "by default"}: ${cause}`)]);
  if (notice) progress(notice);
  const parameters = Object.values(PARAMETERS).map((spec) => [spec.name, chosen[spec.name] ?? spec.default]);
  return { ...switches, parameters: Object.fromEntries(parameters) };
}

function readChoices({ namelist, set = [] }: SettingsSource): {
  choices: Choices;
  problems: string[];
  notice?: string;
} {
  const { assignments, strays } =
    namelist === undefined
      ? { assignments: [], strays: [] }
      : parseNamelist(readTextFile(namelist, MAX_NAMELIST_BYTES), namelist);
  const problems = strays
    .filter(({ name }) => SETTINGS.has(name) || RELEASE_3_NAMES.has(name))
    .map(({ name, place }) => `${place}: ${name} stands outside any group; move it, or comment it out`);
  const overrides = set.map((text) => parseAssignment(text, `--set ${text}`));
  const choices = choose(choose(new Map(), assignments, problems), overrides, problems);
  const all = [...assignments, ...overrides];
  return { choices, problems: [...problems, ...absentFeatures(all)], notice: nestNotice(all) };
}

function refuse(problems: string[]): void {
  if (problems.length === 0) return;
  if (problems.length === 1) throw new InputError(problems[0]);
  const shown = problems.slice(0, MAX_PROBLEMS_SHOWN);
  throw new InputError([`${problems.length} problems with the settings:`, ...shown].join("\n  "));
}

const boundaryMinutes = ({ boundaries }: Case): number => boundaries[boundaries.length - 1].end / 60;

function caseDefaults(weatherCase: Case): Partial<Switches> {
  const { ny, nx, spacing } = weatherCase.domain;
  return {
    NESTIX: ny,
    NESTJX: nx,
    TISTEP: usualTimeStep(spacing),
    TIMAX: Math.min(switchesSchema.shape.TIMAX.parse(undefined), boundaryMinutes(weatherCase)),
  };
}

type Objection = [setting: string, cause: string];

function conflicts(switches: Switches): Objection[] {
  return REQUIREMENTS.filter(({ given, need }) => holds(given, switches) && !holds(need, switches)).map(
    ({ given, need }) => [Object.keys(given)[0], `${inWords(given)} needs ${inWords(need)}`],
  );
}

function* misfits({ NESTIX, NESTJX, TIMAX, IMOIST, IBMOIST }: Switches, weatherCase: Case): Generator<Objection> {
  const { ny, nx } = weatherCase.domain;
  const theCase = `the case (${weatherCase.name})`;
  if (NESTIX !== ny) yield ["NESTIX", `NESTIX = ${NESTIX}, but ${theCase} has ${ny} points from south to north`];
  if (NESTJX !== nx) yield ["NESTJX", `NESTJX = ${NESTJX}, but ${theCase} has ${nx} points from west to east`];
  const reach = boundaryMinutes(weatherCase);
  if (TIMAX > reach) yield ["TIMAX", `TIMAX = ${TIMAX}, but the boundaries of ${theCase} end at ${reach} minutes`];
  const [{ key }] = CONDENSATES;
  if (IBMOIST === 1 && IMOIST === 2 && !(weatherCase.initial[key] && weatherCase.boundaries[0].value[key])) {
    yield ["IBMOIST", `IBMOIST = 1, but ${theCase} lacks cloud and rain in its initial or boundary data`];
  }
}

function* unavailable(switches: Switches): Generator<Objection> {
  for (const [name, { available, admits }] of LIMITS) {
    if (!admits(switches)) yield [name, `${name} = ${spell(switches[name])} is not available; use ${available}`];
  }
}
