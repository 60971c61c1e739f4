/** Turns the user's assignments into typed values, each checked against its own setting. */
import { closestName } from "../../common/suggest.js";
import { fortranLogical, fortranNumber, type Assignment } from "../../formats/namelist.js";
import { RELEASE_3_NAMES } from "./release-3.js";
import { inWords, MOISTURE_SCHEMES } from "./rules.js";
import { SETTINGS } from "./schema.js";
import type { Description } from "./setting.js";

/** A value that the user chose, and where. Lists still hold their unused slots. */
interface Choice {
  value: unknown;
  place: string;
}
export type Choices = Map<string, Choice>;

/** Lays one source of assignments over the choices so far, and adds what is wrong with it to `problems`. */
export function choose(earlier: Choices, assignments: Assignment[], problems: string[]): Choices {
  const layer: Choices = new Map();
  for (const assignment of withDeckNames(assignments)) {
    const { name, place } = assignment;
    if (RELEASE_3_NAMES.has(name)) continue;
    const outcome = interpret(assignment, (layer.get(name) ?? earlier.get(name))?.value);
    if ("problem" in outcome) problems.push(`${place}: ${outcome.problem}`);
    else if (outcome.value !== undefined) layer.set(name, { value: outcome.value, place });
  }
  expandMoistureScheme(layer, problems);
  return new Map([...earlier, ...layer]);
}

/** The text of NCAR's guide names three settings differently from its decks. */
function withDeckNames(assignments: Assignment[]): Assignment[] {
  const countsFromOne = assignments.some(({ name }) => name === "OBSTIME1");
  const deckNames = new Map([["IRESTART", "RESTART"]]);
  if (countsFromOne) deckNames.set("OBSTIME1", "OBSTIME2").set("OBSTIME2", "OBSTIME3");
  return assignments.map((assignment) => ({ ...assignment, name: deckNames.get(assignment.name) ?? assignment.name }));
}

const READERS: Record<Description["kind"], (text: string) => unknown> = {
  number: fortranNumber,
  times: fortranNumber,
  logical: fortranLogical,
  text: (text) => text,
  names: (text) => text,
};

/** What marks an unused slot, for the kinds that are lists. */
const UNUSED: Partial<Record<Description["kind"], unknown>> = { times: -1, names: "" };

type Outcome = { value: unknown } | { problem: string };

function interpret({ name, subscript, values }: Assignment, current: unknown): Outcome {
  const setting = SETTINGS.get(name);
  if (!setting) {
    const suggestion = closestName(name, [...SETTINGS.keys(), ...RELEASE_3_NAMES]);
    return { problem: `${name} is not a setting${suggestion ? `; did you mean ${suggestion}?` : ""}` };
  }
  const { kind, allowed, perDomain, type } = setting;
  const invalid = (text: unknown): Outcome => ({ problem: `${name} must be ${allowed}, not "${text}"` });
  const unreadable = values.find((text) => text !== undefined && READERS[kind](text) === undefined);
  if (unreadable !== undefined) return invalid(unreadable);
  if (values.length === 0) return { value: undefined };

  const skipped = Array<undefined>((subscript ?? 1) - 1).fill(undefined);
  const slots = [...skipped, ...values].map((text) => (text === undefined ? undefined : READERS[kind](text)));
  const isList = kind in UNUSED;
  if (!isList && !perDomain && slots.length > 1) {
    return { problem: `${name} takes one value, not a list (the decimal mark is a point)` };
  }
  const value = isList
    ? fillSlots(slots, (current ?? type.parse(undefined)) as unknown[], UNUSED[kind], subscript)
    : slots[0];
  return type.safeParse(value).success ? { value } : invalid(isList ? values.join(", ") : values[0]);
}

/** A whole list replaces the old one; with a subscript, the slots beyond it stay. Null values keep their slots. */
function fillSlots(slots: unknown[], current: unknown[], unused: unknown, subscript?: number): unknown[] {
  const kept = subscript === undefined ? [] : current.slice(slots.length);
  return [...slots.map((slot, n) => slot ?? current[n] ?? unused), ...kept];
}

function expandMoistureScheme(layer: Choices, problems: string[]): void {
  const shorthand = layer.get("IMPHYS");
  if (!shorthand) return;
  const scheme = MOISTURE_SCHEMES[shorthand.value as number] ?? {};
  for (const [name, value] of Object.entries(scheme)) {
    const own = layer.get(name);
    if (!own) layer.set(name, { value, place: `${shorthand.place} (IMPHYS = ${shorthand.value})` });
    else if (own.value !== value) {
      problems.push(
        `${own.place}: ${name} = ${own.value} contradicts IMPHYS = ${shorthand.value}, which means ${inWords(scheme)}`,
      );
    }
  }
}
