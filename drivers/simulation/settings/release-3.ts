/** The names of MM5 release 3's job deck that are not settings here, and what becomes of a deck that has them. */
import { fortranLogical, fortranNumber, type Assignment } from "../../formats/namelist.js";
import { spell } from "./unavailable.js";

/** Switches for what this model lacks. Each is accepted only when it is off. */
export const ABSENT = new Map<string, { feature: string; off: number | false; everySlot?: true }>([
  ["I4D", { feature: "nudging towards analyses", off: 0, everySlot: true }],
  ["I4DI", { feature: "nudging towards observations", off: 0, everySlot: true }],
  ["IFSKIP", { feature: "a start from a later time of the input", off: false }],
  ["IFTSOUT", { feature: "time series at stations", off: false }],
  ["INCTAP", { feature: "a multiplier of TAPFRQ", off: 1 }],
  ["IEXSI", { feature: "sea ice", off: 0 }],
  ["IZ0TOPT", { feature: "another thermal roughness length", off: 0 }],
  ["ITADVM", { feature: "a limiter on the advection of heat", off: 0 }],
  ["IQADVM", { feature: "a limiter on the advection of moisture", off: 0 }],
  ["OROSHAW", { feature: "shadows of mountains", off: 0 }],
]);

/** Names that take any values, under the reason why they have no effect. */
export const INERT: Record<string, string[]> = Object.fromEntries(
  Object.entries({
    "Details of nudging towards analyses":
      "FDASTA FDAEND DIFTIM IWIND GV ITEMP GT IMOIS GQ IROT GR INONBL RINBLW NPFG IFRSFA",
    "Details of nudging towards observations":
      "ISWIND GIV ISTEMP GIT ISMOIS GIQ RINXY RINSIG TWINDO NPFI IONF IDYNIN DTRAMP",
    "Details of other options that are refused": "CDATEST TSLAT TSLON TDKORR ISMRD NUDGE IFGROW RDMAXALB RDBRDALB",
    "Moving nests, and the nest level at which radiation sees slopes": "IMOVE IMOVCO IMOVEI IMOVEJ IMOVET LEVSLP",
    "Diagnostics at 2 and 10 m, which are not written": "ISFMTHD",
    "Keeping only the last restart file; all are kept": "SVLAST",
  }).map(([reason, names]) => [reason, names.split(" ")]),
);

export const RELEASE_3_NAMES = new Set([...ABSENT.keys(), ...Object.values(INERT).flat()]);

/** What the assignments, of which the later hold, ask for that this model lacks. */
export function* absentFeatures(assignments: Assignment[]): Generator<string> {
  for (const [name, { feature, off, everySlot }] of ABSENT) {
    const read = off === false ? fortranLogical : fortranNumber;
    const on = slotsOf(name, assignments).find(({ slot, text }) => (everySlot || slot === 1) && read(text) !== off);
    if (on) yield `${on.place}: ${name} = ${on.text} (${feature}) is not available; use ${spell(off)}`;
  }
  const [slopes] = slotsOf("LEVSLP", assignments);
  if (slopes && fortranNumber(slopes.text) === 0) {
    yield `${slopes.place}: LEVSLP = 0 (sunlight on slopes) is not available; use 1 or more`;
  }
  const nest = laterDomain("IACTIV", assignments);
  if (nest) {
    yield `${nest.place}: IACTIV makes domain ${nest.slot} active, but nests are not available; use IACTIV = 1, 0`;
  }
}

/**
 * Stock decks describe nests in LEVIDN whether or not they run: MM5 fixes the number of domains when it is compiled.
 * So those are worth a word, but only IACTIV shows that a deck wants one.
 */
export function nestNotice(assignments: Assignment[]): string | undefined {
  const nest = laterDomain("LEVIDN", assignments);
  return nest && `${nest.place}: LEVIDN describes nests. Only the first domain is run.`;
}

interface Slot {
  /** Counted from 1. */
  slot: number;
  text: string;
  place: string;
}

const laterDomain = (name: string, assignments: Assignment[]): Slot | undefined =>
  slotsOf(name, assignments).find(({ slot, text }) => slot > 1 && fortranNumber(text) !== 0);

/** The filled slots of a list after all its assignments. One without a subscript replaces the whole list. */
function slotsOf(name: string, assignments: Assignment[]): Slot[] {
  const slots = new Map<number, Slot>();
  for (const { subscript, values, place } of assignments.filter((assignment) => assignment.name === name)) {
    if (subscript === undefined && values[0] !== undefined) slots.clear();
    values.forEach((text, n) => {
      const slot = (subscript ?? 1) + n;
      if (text !== undefined) slots.set(slot, { slot, text, place });
    });
  }
  return [...slots.values()];
}
