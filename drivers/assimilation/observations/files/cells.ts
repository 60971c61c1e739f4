/** A table's cells as numbers in SI units and as times, with messages that name the line, the column and the cure. */
import { InputError } from "../../../common/errors.js";
import type { Conversion } from "../../../common/units.js";
import type { Column, Columns } from "./columns.js";
import { dateReader } from "./dates.js";
import { CellError, NumberReader } from "./numbers.js";
import type { ObservationFileOptions } from "./options.js";
import { QUANTITIES, type Quantity } from "./quantities.js";
import type { Row } from "./table.js";
import { evidentUnit, unitConversion, unitsOf } from "./units.js";

const CLOCK_PARTS = ["hour", "minute", "second"] as const;

export class Cells {
  readonly notes: string[] = [];
  readonly numbers: NumberReader;
  /** For each quantity, why its unit is not known. They are asked for together. */
  private readonly unknownUnits = new Map<string, string>();

  constructor(
    private readonly path: string,
    private readonly options: ObservationFileOptions,
  ) {
    this.numbers = new NumberReader(options);
  }

  fail(problem: string, row?: Row): never {
    throw new InputError(`${this.path}${row ? `:${row.line}` : ""}: ${problem}`);
  }

  private explaining<T>(row: Row, heading: string, cell: string, read: (cell: string) => T): T {
    try {
      return read(cell);
    } catch (error) {
      if (!(error instanceof CellError)) throw error;
      return this.fail(`${heading} "${cell.slice(0, 40).replace(/\p{Cc}/gu, " ")}" ${error.message}`, row);
    }
  }

  /** As written, in whatever unit. */
  read(rows: Row[], { index, heading }: Column, quantity?: string): (number | undefined)[] {
    const hemispheres = quantity === "latitude" ? "NS" : quantity === "longitude" ? "EW" : undefined;
    const read = (cell: string): number | undefined => {
      if (hemispheres) return this.numbers.readAngle(cell, hemispheres);
      // T is a trace of rain.
      return quantity === "rainfall" && cell === "T" ? 0 : this.numbers.read(cell);
    };
    return rows.map((row) => this.explaining(row, heading, row.cells[index], read));
  }

  /** The way to SI from the unit that is stated, or else usual, or else evident from the values. */
  conversion(quantity: Quantity, name: string, stated: string | undefined, values: (number | undefined)[]): Conversion {
    const { dimension, usual, telltales = {}, family } = QUANTITIES[quantity];
    const present = values.filter((value) => value !== undefined);
    if (!dimension || present.length === 0) return [1];
    const unit = stated ?? usual ?? evidentUnit(telltales, present);
    if (unit === undefined) {
      this.unknownUnits.set(family ?? quantity, unitsOf(dimension).join("|"));
      return [NaN];
    }
    if (!stated && !usual) this.notes.push(`${name} is in ${unit}, by its values`);
    const known = unitsOf(dimension).join(", ");
    return (
      unitConversion(dimension, unit) ??
      this.fail(`"${unit}" is no unit of ${name}. Give --units ${quantity}=UNIT, with one of ${known}.`)
    );
  }

  requireUnits(): void {
    if (this.unknownUnits.size === 0) return;
    const names = [...this.unknownUnits.keys()];
    const choices = [...this.unknownUnits].map(([name, units]) => `${name} in ${units.replaceAll("|", ", ")}`);
    this.fail(
      `the units of ${names.join(" and ")} are not stated, and the values leave them in doubt. ` +
        `Give --units ${names.map((name) => `${name}=UNIT`).join(",")} (${choices.join("; ")}).`,
    );
  }

  /** From one column, from a date and a time, or from year, month, day and so on. NaN where a part is missing. */
  times(rows: Row[], { of }: Columns): number[] {
    const calendar = of.date ? [of.date] : of.year && of.month && of.day ? [of.year, of.month, of.day] : [];
    const clock = of.time ? [of.time] : of.hour ? CLOCK_PARTS.flatMap((part) => of[part] ?? []) : [];
    if (calendar.length === 0 && !of.time) this.fail("has no column of times. Name it with --column time=HEADING.");
    const used = [...calendar, ...clock];
    for (const { heading, unit } of used) {
      if (unit && !/^(utc|gmt|z|h|hr|hours?|min|s|iso.*|[ymdhs\W]{4,})$/i.test(unit)) {
        this.fail(`"${heading}" is not in UTC. Give times in UTC, or each with its offset, as 1993-03-14 06:00-05:00.`);
      }
    }
    const texts = rows.map(({ cells }) => {
      if (used.some(({ index }) => this.numbers.isMissing(cells[index]))) return undefined;
      const [day, time] = [calendar, clock].map((parts) => parts.map(({ index }) => cells[index]));
      if (day.length === 0 || /\d[-/]\d+[-/]\d/.test(time[0] ?? "")) return time[0];
      return `${day.join("-").replace(/ 0?0:00(:00)?$/, "")} ${clockText(time, Boolean(of.time))}`.trim();
    });
    const read = dateReader(
      texts.filter((text) => text !== undefined),
      calendar.length === 3 ? "ymd" : this.options.dateOrder,
    );
    return rows.map((row, n) => (texts[n] === undefined ? NaN : this.explaining(row, "the time", texts[n], read)));
  }
}

/** Spreadsheets strip zeros from hhmm, so that a time of "30" or "6" is minutes or hours: no clock reads so. */
function clockText(parts: string[], isOneColumn: boolean): string {
  if (parts.length !== 1) return parts.map((part) => part.padStart(2, "0")).join(":");
  return isOneColumn && /^0?[1-9]$|^[1-9]\d$/.test(parts[0]) ? `${parts[0]} (hours or minutes?)` : parts[0];
}
