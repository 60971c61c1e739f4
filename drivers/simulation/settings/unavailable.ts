/** MM5's options that this model does not have. A setting that asks for one is refused; delete a row to admit it. */
import type { Switches } from "./schema.js";

interface Limit {
  /** The values that are honoured, in words. */
  available: string;
  admits(settings: Switches): boolean;
}

type Name = keyof Switches;
type Row = [Name, Limit];

function only<N extends Name>(name: N, ...values: Switches[N][]): Row {
  return [name, { available: values.map(spell).join(" or "), admits: (settings) => values.includes(settings[name]) }];
}

function when(name: Name, available: string, admits: Limit["admits"]): Row {
  return [name, { available, admits }];
}

/** A value as a namelist would have it. */
export function spell(value: unknown): string {
  if (typeof value === "boolean") return value ? "T" : "F";
  return Array.isArray(value) ? value.join(", ") : String(value);
}

export const LIMITS = new Map<Name, Limit>([
  when("IMPHYS", "4 or less", (s) => s.IMPHYS <= 4),
  only("LEVIDN", 0),
  only("ICUPA", 1, 2, 3),
  only("ISHALLO", 0),
  only("IBLTYP", 0, 1, 2),
  only("IFSNOW", 0, 1),
  only("IMOIAV", 0),
  only("ISOIL", 0),
  only("ISSTVAR", 0),
  only("IPOLAR", 0),
  only("IFRAD", 0, 1),
  only("IVQADV", 0),
  only("IVTADV", 0),
  only("ITHADV", 0),
  only("ITPDIF", 1),
]);
