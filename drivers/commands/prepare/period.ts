/** Which of the data's times a case uses. All are in milliseconds since 1970. */
import { formatDuration, HOUR } from "../../common/dates.js";
import { InputError } from "../../common/errors.js";
import type { PeriodOptions } from "./options.js";

/** How long the fixed boundaries of a single time last, unless the user says. */
const SINGLE_TIME_HOURS = 24;

export interface Period {
  /** Evenly spaced. The last is at or past the end, unless there is only one. */
  times: number[];
  hours: number;
}

export const formatTime = (time: number): string => new Date(time).toISOString().slice(0, 16);

export function choosePeriod(available: number[], options: PeriodOptions): Period {
  const last = available[available.length - 1];
  const range = `${available.length} times from ${formatTime(available[0])} to ${formatTime(last)}`;
  const held = `the data have ${available.length === 1 ? `only ${formatTime(last)}` : range}`;

  const { start = available[0], hours, interval } = options;
  if (!available.includes(start)) throw new InputError(`--start ${formatTime(start)} is not among the times: ${held}.`);
  const end = hours === undefined ? options.end : start + Math.round(hours * HOUR);
  if (end !== undefined && end <= start) {
    throw new InputError(`--end ${formatTime(end)} is not after the start, ${formatTime(start)}.`);
  }
  if (available.length === 1 || (start === last && end === undefined)) {
    if (interval !== undefined) throw new InputError(`--interval needs a time after the start, but ${held}.`);
    return { times: [start], hours: end === undefined ? SINGLE_TIME_HOURS : (end - start) / HOUR };
  }
  if (end !== undefined && end > last) throw new InputError(`The period ends at ${formatTime(end)}, but ${held}.`);

  const step = interval === undefined ? available[available.indexOf(start) + 1] - start : Math.round(interval * HOUR);
  const intervals =
    end === undefined ? Math.max(1, Math.floor((last - start) / step)) : Math.ceil((end - start) / step);
  const times = [start];
  for (let n = 1; n <= intervals; n++) {
    const time = start + n * step;
    if (!available.includes(time)) {
      throw new InputError(
        `Boundaries every ${formatDuration(step / 1000)} need ${formatTime(time)}, which is missing: ${held}. ` +
          "Add that time, or choose another --interval or --end.",
      );
    }
    times.push(time);
  }
  return { times, hours: ((end ?? times[intervals]) - start) / HOUR };
}
