/** How settings bear on each other, as in MM5. */
import type { Switches } from "./schema.js";

type Some = Partial<Switches>;

/** Applied in order, so one may set off the next. */
export const IMPLICATIONS: { given: Some; force: Some }[] = [
  { given: { IDRY: 1 }, force: { ICUPA: 1, IMOIST: 1, ICLOUD: 0 } },
  { given: { IBLTYP: 0 }, force: { ISFFLX: 0 } },
  { given: { ISFFLX: 0 }, force: { ITGFLG: 3 } },
  { given: { ITGFLG: 3 }, force: { ICLOUD: 0 } },
  { given: { ISFPAR: 0 }, force: { IFSNOW: 0 } },
];

export const REQUIREMENTS: { given: Some; need: Some }[] = [
  { given: { IFDRY: 1 }, need: { ICUPA: 1, IMVDIF: 0 } },
  { given: { IMVDIF: 1 }, need: { IMOIST: 2, IBLTYP: 2 } },
  { given: { IFRAD: 2 }, need: { IMOIST: 2 } },
];

/** What each value of release 3's IMPHYS stands for. */
export const MOISTURE_SCHEMES: Some[] = [
  { IDRY: 0, IMOIST: 0 },
  { IDRY: 1 },
  { IDRY: 0, IMOIST: 1 },
  { IDRY: 0, IMOIST: 2, IEXICE: 0 },
  { IDRY: 0, IMOIST: 2, IEXICE: 1 },
];

export function holds(condition: Some, settings: Switches): boolean {
  return Object.entries(condition).every(([name, value]) => settings[name as keyof Switches] === value);
}

export function inWords(condition: Some): string {
  return Object.entries(condition)
    .map(([name, value]) => `${name} = ${value}`)
    .join(" and ");
}

export function withImplications(given: Switches): Switches {
  const settings = { ...given };
  for (const rule of IMPLICATIONS) if (holds(rule.given, settings)) Object.assign(settings, rule.force);
  if (given.IMPHYS >= MOISTURE_SCHEMES.length) return settings;
  return { ...settings, IMPHYS: MOISTURE_SCHEMES.findIndex((scheme) => holds(scheme, settings)) };
}
