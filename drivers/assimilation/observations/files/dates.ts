/** Dates as people and programs write them. Results are in ms since 1970, and in UTC unless a zone is given. */
import { DAY } from "../../../common/dates.js";
import { CellError } from "./numbers.js";
import type { ObservationFileOptions } from "./options.js";

type Order = NonNullable<ObservationFileOptions["dateOrder"]>;

const ORDERS: Order[] = ["dmy", "mdy", "ymd"];
const MONTHS = "january february march april may june july august september october november december".split(" ");
const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+/;
const ZONE = String.raw`\s*(?:z|utc|gmt)?\s*(?:([+-])(\d\d?):?(\d\d)?)?`;
const CLOCK = new RegExp(
  String.raw`^(\d\d?)(?:[:.h]?(\d\d)(?:[:.]?(\d\d(?:[.,]\d+)?))?)?\s*(?:([ap])\.?m\.?)?${ZONE}$`,
);
const COMPACT = /^((?:19|20)\d\d)(\d\d)(\d\d)(?:[t_\s/]*(\d.*)|z)?$/;
const SPELLED =
  /^(\d+|[a-z]+)(?:st|nd|rd|th)?[-/.,\s]+(\d+|[a-z]+)(?:st|nd|rd|th)?[-/.,\s]+(\d+)(?:(?:[t_:]|,?\s+(?:at )?)(\d.*)|\s*(?:z|utc))?$/;
const SPREADSHEET_EPOCH = Date.UTC(1899, 11, 30);

/** NaN if the calendar has no such day. Years of two digits run from 1950 to 2049. */
function midnight(year: string, month: string, day: string): number {
  if (!/^(\d\d){1,2}$/.test(year) || day.length > 2) return NaN;
  const y = year.length === 4 ? Number(year) : 1950 + ((Number(year) + 50) % 100);
  const m = /\d/.test(month)
    ? Number(month) - 1
    : MONTHS.findIndex((name) => month.length > 2 && name.startsWith(month));
  const date = new Date(Date.UTC(y, m, Number(day)));
  return date.getUTCFullYear() === y && date.getUTCMonth() === m ? date.getTime() : NaN;
}

function sinceMidnight(clock = "0"): number {
  const parts = CLOCK.exec(clock);
  if (!parts) return NaN;
  const [, hours, minutes = "0", seconds = "0", half, sign, zoneHours = "0", zoneMinutes = "0"] = parts;
  const [h, m, s] = [Number(hours), Number(minutes), Number(seconds.replace(",", "."))];
  if (m > 59 || s >= 61 || h + (m + s) / 3600 > 24 || (half && h > 12) || Number(zoneHours) > 14) return NaN;
  const hour = half ? (h % 12) + (half === "p" ? 12 : 0) : h;
  const zone = (sign === "-" ? -1 : 1) * (60 * Number(zoneHours) + Number(zoneMinutes));
  return Math.round(1000 * (60 * (60 * hour + m - zone) + s));
}

/** NaN if the text is no date in that order. A year of four digits at the front, or a month's name, sets its own. */
export function parseDate(cell: string, order: Order = "ymd"): number {
  const text = cell.toLowerCase().replace(WEEKDAY, "");
  const compact = COMPACT.exec(text);
  if (compact) return midnight(compact[1], compact[2], compact[3]) + sinceMidnight(compact[4]);
  if (/^\d{9,10}(\.\d+)?$/.test(text)) return Math.round(1000 * Number(text));
  if (/^[2-5]\d{4}([.,]\d+)?$/.test(text)) {
    return SPREADSHEET_EPOCH + 1000 * Math.round((Number(text.replace(",", ".")) * DAY) / 1000);
  }
  const [, a, b, c, clock] = SPELLED.exec(text) ?? [];
  if (a === undefined) return NaN;
  const used = /^\d{4}$/.test(a) ? "ymd" : /\D/.test(a) ? "mdy" : /\D/.test(b) && c.length === 4 ? "dmy" : order;
  const [year, month, day] = { dmy: [c, b, a], mdy: [c, a, b], ymd: [a, b, c] }[used];
  return midnight(year, month, day) + sinceMidnight(clock);
}

/** Reads the dates of one file, in the one order of day, month and year that fits them all. */
export function dateReader(texts: Iterable<string>, told?: Order): (text: string) => number {
  const orders = told ? [told] : ORDERS;
  const readings = new Map([...new Set(texts)].map((text) => [text, orders.map((order) => parseDate(text, order))]));
  const readable = [...readings.values()].filter((times) => times.some(Number.isFinite));
  const fitting = [...orders.keys()].filter((n) => readable.every((times) => Number.isFinite(times[n])));
  return (text) => {
    const times = readings.get(text)!;
    if (!times.some(Number.isFinite)) {
      const how = told ? `in the order ${told}` : "such as 1993-03-14 06:00";
      throw new CellError(`is not a date ${how}, in UTC or with an offset such as -05:00.`);
    }
    const [first, ...others] = fitting.length > 0 ? fitting : [...orders.keys()];
    if (others.every((n) => times[n] === times[first])) return times[first];
    if (fitting.length === 0) throw new CellError("is among dates that fit no one order of day, month and year.");
    const choices = fitting.map((n) => `${orders[n]} (${new Date(times[n]).toISOString().slice(0, 10)})`);
    throw new CellError(`can be read in more than one way. Give --date-order ${choices.join(" or ")}.`);
  };
}
