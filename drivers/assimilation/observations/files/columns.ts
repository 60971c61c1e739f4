/** Which column of a table holds which quantity, and in what unit. */
import { InputError } from "../../../common/errors.js";
import { closestName } from "../../../common/suggest.js";
import type { ObservationFileOptions } from "./options.js";
import { isMeasured, meaningOf, plainName, QUANTITIES, splitHeading } from "./quantities.js";
import type { Measured, Quantity } from "./quantities.js";
import type { Table } from "./table.js";
import { isUnit, unitConversion } from "./units.js";

export interface Column {
  index: number;
  heading: string;
  /** As the file states it. */
  unit?: string;
}

export interface Columns {
  of: Partial<Record<Quantity, Column>>;
  /** Columns such as "temperature_error". */
  errorOf: Partial<Record<Measured, Column>>;
  others: Column[];
}

function assignment(flag: string, form: string, text: string): [string, string] {
  const parts = /^([^=]+)=(.*)$/.exec(text);
  if (!parts) throw new InputError(`${flag} ${text}: give it as ${form}.`);
  return [parts[1].trim(), parts[2].trim()];
}

/** --column and --units. They serve all the files of a run, and each must apply to at least one. */
export class Mapping {
  private readonly headings = new Map<Quantity, string>();
  private readonly units = new Map<string, string>();
  private readonly unused = new Map<string, string>();

  constructor({ column = [], units = [] }: ObservationFileOptions) {
    for (const text of column) {
      const [name, heading] = assignment("--column", "QUANTITY=HEADING", text);
      const quantity = meaningOf(name)?.quantity;
      if (!quantity) {
        const known = Object.keys(QUANTITIES);
        const hint = closestName(name, known) ?? `one of ${known.join(", ")}`;
        throw new InputError(`--column ${text}: ${name} is no quantity. Did you mean ${hint}?`);
      }
      this.headings.set(quantity, plainName(heading));
      if (heading) this.unused.set(`column ${quantity}`, `--column ${text}: no file has that heading.`);
    }
    for (const text of units.flatMap((list) => list.split(","))) {
      const [name, unit] = assignment("--units", "NAME=UNIT", text);
      this.units.set(plainName(name), unit);
      this.unused.set(`units ${plainName(name)}`, `--units ${text}: no file has a column or a kind of that name.`);
    }
  }

  readonly isKnown = (heading: string): boolean => Boolean(this.chosenFor(heading) ?? meaningOf(heading));

  /** A quantity that is mapped by name, in a heading or in the kinds of a long table. */
  chosenFor(heading: string): Quantity | undefined {
    const names = [heading, splitHeading(heading).name].map(plainName);
    const quantity = [...this.headings].find(([, chosen]) => chosen && names.includes(chosen))?.[0];
    this.unused.delete(`column ${quantity}`);
    return quantity;
  }

  isLeftOut(quantity: Quantity): boolean {
    return this.headings.get(quantity) === "";
  }

  /** What the file states holds, if it is a known unit. Otherwise that given for the heading, quantity or family. */
  unitFor(quantity: Quantity, heading: string, stated?: string): string | undefined {
    const { dimension, family = "" } = QUANTITIES[quantity];
    const name = [heading, splitHeading(heading).name, quantity, family]
      .map(plainName)
      .find((one) => this.units.has(one));
    if (name === undefined || !dimension) return stated;
    const [given, key] = [this.units.get(name)!, `units ${name}`];
    const [asStated, asGiven] = [stated ?? "", given].map((unit) => unitConversion(dimension, unit));
    if (!asStated || `${asStated}` === `${asGiven}`) this.unused.delete(key);
    else if (this.unused.has(key))
      this.unused.set(key, `--units ${name}=${given}: "${heading}" is stated to be in ${stated}.`);
    return asStated ? stated : given;
  }

  requireAllUsed(): void {
    for (const message of this.unused.values()) throw new InputError(message);
  }

  /** Takes a row of units below the headings out of the table. */
  columnsOf({ headings, rows }: Table, path: string): Columns {
    const first = rows[0]?.cells.map((cell) => cell.replace(/^[([](.*)[)\]]$/, "$1")) ?? [];
    const hasUnitRow = first.some(isUnit) && !first.some((cell) => /^[-+]?\d\d|^\d[.,]\d/.test(cell));
    if (hasUnitRow) rows.shift();
    const chosen = headings.map((heading) => this.chosenFor(heading));
    const columns: Columns = { of: {}, errorOf: {}, others: [] };
    headings.forEach((heading, index) => {
      const usual = meaningOf(heading);
      const isFree = usual && !chosen.includes(usual.quantity) && !this.isLeftOut(usual.quantity);
      const quantity = chosen[index] ?? (isFree ? usual.quantity : undefined);
      const { name, unit } = splitHeading(heading);
      const below = hasUnitRow && first[index] !== "-" ? first[index] : "";
      const column = { index, heading, unit: unit ?? (below || usual?.unit) };
      if (quantity) {
        const earlier = columns.of[quantity]?.heading;
        if (earlier === undefined) return void (columns.of[quantity] = column);
        throw new InputError(
          `${path}: both "${earlier}" and "${heading}" could be ${quantity}. Choose with --column ${quantity}=HEADING.`,
        );
      }
      const subject = meaningOf(/^(.+?)[\s_]*err(or)?\s*$/i.exec(name)?.[1] ?? "")?.quantity;
      if (subject && isMeasured(subject)) columns.errorOf[subject] = column;
      else columns.others.push(column);
    });
    return columns;
  }
}
