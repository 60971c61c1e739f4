/** LITTLE_R: for each report a header, a line for each level, an end line and a tail, all cut by column. */
import { InputError } from "../../../common/errors.js";
import { parseDate } from "./dates.js";
import type { Measured } from "./quantities.js";
import { addLevelAsValue, platformOf, type Report } from "./report.js";

const MISSING = -888888;
const END = -777777;
/** Columns of a value, and of a value with its quality flag. */
const [VALUE, PAIR] = [13, 20];
const HEADER = { date: 320, pairs: 340 };
const LEVEL_WIDTH = 10 * PAIR;
/** Pairs of the header, and of a level after its pressure and height. */
const IN_HEADER = { seaLevelPressure: 0, surfacePressure: 4, precipitableWater: 13 };
const IN_LEVEL: Measured[] = ["temperature", "dewPoint", "speed", "direction", "u", "v", "relativeHumidity"];
const MM_PER_CM = 10;

const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const TAIL = /^(\s*-?\d+){1,3}\s*$/;

/** By the header's three logicals, or by the mark that ends a report. */
export const isLittleR = (text: string): boolean =>
  /^[ \d.+-]{30}.{200,}( {4,}\.?[TF][A-Z.]*){3}|^ *-777777\.0+ +-?\d+ *-777777\./m.test(text.slice(0, 20000));

export function readLittleR(text: string, path: string): Report[] {
  const lines = text.split("\n");
  const reports: Report[] = [];
  let at = -1;
  const fail = (problem: string): never => {
    throw new InputError(`${path}:${Math.min(at + 1, lines.length)}: ${problem}`);
  };
  /** Moves to the next line that is not blank. */
  const advance = (): boolean => {
    do at++;
    while (at < lines.length && !lines[at].trim());
    return at < lines.length;
  };
  const number = (from: number, width: number): number | undefined => {
    const field = lines[at].slice(from, from + width).trim();
    if (/^(\*+|nan|)$/i.test(field)) return undefined;
    if (!NUMBER.test(field)) fail(`columns ${from + 1} to ${from + width} hold "${field}", which is not a number`);
    return Number(field) === MISSING ? undefined : Number(field);
  };
  /** Numbers end at the last column of their fields, so a line that has slipped shows. */
  const requirePairs = (from: number, what: string): void => {
    const line = lines[at].trimEnd();
    let isAligned = (line.length - from) % PAIR === 0;
    for (let n = from; n < line.length; n += PAIR)
      isAligned &&= line[n + VALUE - 1] !== " " && /\d/.test(line[n + PAIR - 1]);
    if (!isAligned) fail(`the fields of this ${what} are not in LITTLE_R's columns`);
  };

  while (advance()) {
    const header = lines[at];
    const stamp = header.slice(HEADER.date, HEADER.pairs);
    if (!/^ *\d{14} *$/.test(stamp)) fail("a report should start here, with YYYYMMDDhhmmss in columns 321 to 340");
    requirePairs(HEADER.pairs, "header");
    const form = header.slice(120, 160).trim();
    const platform = platformOf(form);
    const place = { latitude: number(0, 20), longitude: number(20, 20), elevation: number(200, 20) };
    const common = {
      station: header.slice(40, 80).trim() || header.slice(80, 120).trim(),
      time: parseDate(stamp.trim()),
      isDiscarded: /t/i.test(header.slice(290, 300)),
      errors: {},
    };
    const isSounding = /t/i.test(header.slice(270, 280));
    const [seaLevelPressure, surfacePressure, water] = Object.values(IN_HEADER).map((n) =>
      number(HEADER.pairs + n * PAIR, VALUE),
    );

    // FM-114 keeps a zenith delay there.
    const precipitableWater = /^FM-114/.test(form) ? undefined : water && MM_PER_CM * water;

    const levels: Report[] = [];
    for (;;) {
      if (!advance()) fail("the file ends within a report");
      if (lines[at].trimEnd().length !== LEVEL_WIDTH)
        fail(`a level or an end line of ${LEVEL_WIDTH} columns should be here`);
      requirePairs(0, "level");
      const [pressure, height] = [number(0, VALUE), number(PAIR, VALUE)];
      if (pressure === END && height === END) break;
      const values = Object.fromEntries(IN_LEVEL.map((quantity, n) => [quantity, number((n + 2) * PAIR, VALUE)]));
      // An occultation's refractivity stands in place of the dew point, and its other fields are no weather.
      const measured = /^FM-116/.test(form) ? { refractivity: values.dewPoint } : values;
      levels.push({
        ...common,
        platform: platform ?? (isSounding ? "radiosonde" : "surface"),
        at: { ...place, pressure, height },
        values: measured,
      });
    }
    if (advance() && !TAIL.test(lines[at])) at--;

    const ground: Report =
      levels[0]?.platform === "surface"
        ? levels[0]
        : { ...common, platform: platform === "gps" ? platform : "surface", at: place, values: {} };
    Object.assign(ground.values, { seaLevelPressure, surfacePressure, precipitableWater });
    // Some writers put sea-level pressure in the level too, for want of the station's own.
    if (ground.at.pressure === seaLevelPressure) ground.at.pressure = undefined;
    const hasOwn = [seaLevelPressure, surfacePressure, precipitableWater].some((value) => value !== undefined);
    if (ground !== levels[0] && (hasOwn || levels.length === 0)) reports.push(ground);
    levels.forEach(addLevelAsValue);
    for (const level of levels) reports.push(level);
  }
  return reports;
}
