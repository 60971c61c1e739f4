/** Dates are in UTC throughout. */

/** In milliseconds, as a `Date` counts. */
export const HOUR = 3_600_000;
export const DAY = 24 * HOUR;

export const secondsAfter = (start: Date, seconds: number): Date => new Date(start.getTime() + 1000 * seconds);

export const secondsBetween = (start: Date, end: Date): number => (end.getTime() - start.getTime()) / 1000;

/** "1993-03-13 06:00:00" */
export const formatSecond = (date: Date): string => date.toISOString().slice(0, 19).replace("T", " ");

/** "1993-03-13 06:00" */
export const formatMinute = (date: Date): string => formatSecond(date).slice(0, 16);

/** Seconds of model time, as people say them: "3 h", "1 h 30 min", "45 s". */
export function formatDuration(seconds: number): string {
  const whole = Math.round(seconds);
  const parts = { h: Math.floor(whole / 3600), min: Math.floor(whole / 60) % 60, s: whole % 60 };
  const words = Object.entries(parts).flatMap(([unit, count]) => (count > 0 ? [`${count} ${unit}`] : []));
  return words.join(" ") || "0 h";
}
