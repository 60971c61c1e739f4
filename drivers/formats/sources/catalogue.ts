/** Finds the stored fields that answer a request. */
import { DAY, formatMinute } from "../../common/dates.js";
import { InputError } from "../../common/errors.js";
import { groupBy } from "../../common/group-by.js";
import type { Quantity, Slice } from "./source.js";
import type { StoredField } from "./stored-field.js";

/** What changes slowly is taken from the nearest time, if that is no further off than this. */
const PATIENCE: Partial<Record<Quantity, number>> = {
  terrain: Infinity,
  landFraction: Infinity,
  seaTemperature: 31 * DAY,
  snow: 7 * DAY,
  snowDepth: 7 * DAY,
};

export const isFixed = (quantity: Quantity): boolean => PATIENCE[quantity] === Infinity;

export const timeName = (time: number): string => `${formatMinute(new Date(time))} UTC`;

export function sliceName({ time, pressure }: Slice): string {
  const level = pressure === undefined ? "" : ` at ${pressure / 100} hPa`;
  return level + (time === undefined ? "" : ` for ${timeName(time)}`);
}

export function listed(items: string[], most = 3): string {
  const names = [...new Set(items)];
  return names.slice(0, most).join(", ") + (names.length > most ? ` and ${names.length - most} more` : "");
}

const rising = (values: (number | undefined)[]): number[] =>
  [...new Set(values)].filter((value) => value !== undefined).sort((a, b) => a - b);

export class Catalogue {
  private readonly byQuantity: Map<Quantity, StoredField[]>;

  constructor(
    fields: StoredField[],
    private readonly paths: string[],
  ) {
    this.byQuantity = groupBy(fields, ({ quantity }) => quantity);
  }

  all(quantity: Quantity): StoredField[] {
    return this.byQuantity.get(quantity) ?? [];
  }

  times(quantity: Quantity): number[] {
    return rising(this.all(quantity).map((field) => field.time));
  }

  pressures(quantity: Quantity, time?: number): number[] {
    return rising(this.atTime(quantity, time).map((field) => field.pressure)).reverse();
  }

  /** The best-ranked fields. More than one means that the files repeat or contradict themselves. */
  find(quantity: Quantity, { time, pressure }: Slice): StoredField[] {
    const fields = this.atTime(quantity, time).filter((field) => pressure === undefined || field.pressure === pressure);
    const [best] = rising(fields.map((field) => field.rank));
    return fields.filter((field) => field.rank === best && field.pressure === fields[0].pressure);
  }

  require(quantity: Quantity, slice: Slice): StoredField[] {
    const fields = this.find(quantity, slice);
    if (fields.length > 0) return fields;
    const all = this.all(quantity);
    if (all.length === 0) {
      throw new InputError(`${listed(this.paths)}: no ${quantity} was found; name it with --field ${quantity}=NAME`);
    }
    const levels = this.pressures(quantity, slice.time).map((pressure) => pressure / 100);
    const times = this.times(quantity).map(timeName);
    const span = times.length === 1 ? `only time is ${times[0]}` : `times are from ${times[0]} to ${times.at(-1)}`;
    const held = levels.length > 0 ? `levels then are ${levels.join(", ")} hPa` : span;
    const paths = listed(all.map((field) => field.path));
    throw new InputError(`${paths}: there is no ${quantity}${sliceName(slice)}; its ${held}`);
  }

  private atTime(quantity: Quantity, wanted?: number): StoredField[] {
    const all = this.all(quantity);
    const times = this.times(quantity);
    const time = wanted ?? times[0] ?? 0;
    const nearest = times.reduce((a, b) => (Math.abs(b - time) < Math.abs(a - time) ? b : a), Infinity);
    const dated = all.filter((field) => field.time === nearest);
    if (dated.length > 0 && Math.abs(nearest - time) <= (PATIENCE[quantity] ?? 0)) return dated;
    const month = new Date(time).getUTCMonth();
    return all.filter((field) => field.time === undefined && (field.month ?? month) === month);
  }
}
