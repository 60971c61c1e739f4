/** The description of an entry point, from which its arguments are checked and handed to native code. */

/** One scalar or array among the arguments, or one scalar of the result. */
export interface Slot {
  /** The argument's position, or -1 for a result. */
  argument: number;
  /** The fields that lead to it within the argument. */
  path: string[];
  type: "real" | "int" | "bool";
  container?: "typed" | "ndarray";
  rank?: number;
  written?: boolean;
  /** For a derivative, the slot of its basic state. */
  shapedLike?: number;
}

/** The return value, with a slot's number in place of each scalar. */
export type Returned = number | Returned[] | { [field: string]: Returned };

export interface Signature {
  name: string;
  parameters: string[];
  slots: Slot[];
  returns?: Returned;
}

type Holder = Record<string, unknown>;

export function valueOfSlot({ argument, path }: Slot, values: ArrayLike<unknown>): unknown {
  let value = values[argument];
  for (const field of path) value = (value as Holder | undefined)?.[field];
  return value;
}

export function setSlot(slot: Slot, values: unknown[], value: unknown): void {
  const record = valueOfSlot({ ...slot, path: slot.path.slice(0, -1) }, values) as Holder;
  if (slot.path.length === 0) values[slot.argument] = value;
  else record[slot.path.at(-1)!] = value;
}
