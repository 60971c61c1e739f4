/** CF's times: "hours since 1900-01-01 00:00:0.0", in a calendar. */
import { DAY } from "../../../common/dates.js";
import { InputError } from "../../../common/errors.js";

const STEPS: [RegExp, number][] = [
  [/^(days?|d)$/i, DAY],
  [/^(hours?|hrs?|h)$/i, 3_600_000],
  [/^(minutes?|mins?)$/i, 60_000],
  [/^(seconds?|secs?|s)$/i, 1000],
  [/^(milliseconds?|ms)$/i, 1],
  [/^microseconds?$/i, 1e-3],
  [/^nanoseconds?$/i, 1e-6],
];

const DATE = /(\d{1,4})-(\d\d?)-(\d\d?)/;
const CLOCK = /(?:[T\s]\s*(\d\d?)(?::(\d\d?)(?::(\d\d?(?:\.\d*)?))?)?)?/;
const ZONE = /\s*(?:Z|UTC|GMT|([+-]?)(\d\d?)(?::?(\d\d))?)?/;
const UNITS = new RegExp(`^(\\w+)\\s+since\\s+${DATE.source}${CLOCK.source}${ZONE.source}$`, "i");

/** Of a unit of time, in milliseconds. */
export const duration = (unit = ""): number | undefined => STEPS.find(([pattern]) => pattern.test(unit))?.[1];

/** Days from 1970-01-01, by way of the Julian day number. */
function dayNumber(year: number, month: number, day: number, julian: boolean): number {
  const [y, m] = month < 3 ? [year + 4799, month + 9] : [year + 4800, month - 3];
  const centuries = julian ? -38 : Math.floor(y / 400) - Math.floor(y / 100);
  return day + Math.floor((153 * m + 2) / 5) + 365 * y + Math.floor(y / 4) + centuries - 2_472_633;
}

/** Gives milliseconds since 1970, to the nearest second. `owner` begins each message. */
export function timeDecoder(units: string, calendar = "standard", owner: string): (value: number) => number {
  const kind = calendar.toLowerCase();
  if (!["standard", "gregorian", "proleptic_gregorian", "julian"].includes(kind)) {
    throw new InputError(`${owner} has the calendar ${calendar}, whose dates are not real ones`);
  }
  const match = UNITS.exec(units) ?? [];
  const [year, month, day, hour, minute, second, , zoneHour, zoneMinute] = match.slice(2).map((part) => +(part ?? 0));
  const step = duration(match[1]);
  if (!step || month < 1 || month > 12 || day < 1 || day > 31 || hour > 24 || minute > 59) {
    throw new InputError(
      `${owner} has the units "${units}"; times must be days, hours, minutes or seconds since a date`,
    );
  }
  // The standard calendar is Julian before October 1582, which moves an origin in the year 1 by two days.
  const julian = kind === "julian" || (kind !== "proleptic_gregorian" && year * 1e4 + month * 100 + day < 15821015);
  const zone = (match[8] === "-" ? -1 : 1) * (60 * zoneHour + zoneMinute);
  const origin = dayNumber(year, month, day, julian) * DAY + 1000 * (60 * (60 * hour + minute - zone) + second);
  return (value) => {
    const time = 1000 * Math.round((origin + value * step) / 1000);
    if (Number.isNaN(new Date(time).getTime())) throw new InputError(`${owner} holds ${value}, which is not a time`);
    return time;
  };
}
