/** What the fields of MM5's input can hold. Values beyond these bounds mean wrong units, or a fill value. */
import { InputError } from "../../common/errors.js";

const WATER: [number, number] = [-0.01, 0.2];
const KELVINS: [number, number] = [100, 400];

const POSSIBLE: Record<string, [number, number]> = {
  U: [-400, 400],
  V: [-400, 400],
  W: [-200, 200],
  T: KELVINS,
  Q: WATER,
  CLW: WATER,
  RNW: WATER,
  PP: [-5e4, 5e4],
  PSTARCRS: [1e3, 1.2e5],
  TERRAIN: [-1e3, 1e4],
  MAPFACCR: [0.01, 100],
  MAPFACDT: [0.01, 100],
  CORIOLIS: [-1.5e-4, 1.5e-4],
  LATITCRS: [-90, 90],
  LATITDOT: [-90, 90],
  LONGICRS: [-360, 360],
  LONGIDOT: [-360, 360],
  "GROUND T": KELVINS,
  "RES TEMP": KELVINS,
  TSEASFC: KELVINS,
  SNOWCOVR: [-0.5, 1.5],
};

/** The decimal that a single-precision number was most likely typed as. */
export const decimal = (single: number): number => Number(single.toPrecision(7));

/** Refuses values that the field `name` cannot have. The message starts with `subject`, as in "FILE: T holds". */
export function requirePossible(name: string, values: Float64Array, subject: string): void {
  const [least, most] = POSSIBLE[name] ?? [-Infinity, Infinity];
  const outlier = values.find((value) => value < least || value > most);
  if (outlier === undefined) return;
  throw new InputError(`${subject} ${decimal(outlier)}, outside the possible ${least} to ${most}`);
}
