/** Places as users write them: `11,19,10`, `48.2N,19.6W,5`, `10-14,17-21` or `45N-55N,10W-5E,4-6`. */
import { parseAngle } from "../../common/angles.js";
import { InputError } from "../../common/errors.js";

/** Both ends are included. A point has the same number at both. */
export type Range = [number, number];

/** A range that is absent covers all there is. */
export interface Place {
  shape: "point" | "box";
  /** Whether `north` and `east` are degrees, and not MM5's i and j. */
  geographic: boolean;
  north?: Range;
  east?: Range;
  /** MM5's k. A point without one is on the lowest level. */
  levels?: Range;
}

const EXAMPLES = { point: "11,19,10 or 48.2N,19.6W,10", box: "10-14,17-21,8-10 or 45N-55N,10W-5E,8-10" };
const EVERYTHING = "ALL";

type Reader = (text: string) => number | undefined;

const index: Reader = (text) => (/^\d+$/.test(text) ? Number(text) : undefined);

/** The letter is needed, to tell degrees from indices. */
function degrees(hemispheres: string, limit: number): Reader {
  return (text) => {
    const angle = parseAngle(text, hemispheres) ?? NaN;
    return /[NSEW]$/.test(text) && Math.abs(angle) <= limit ? angle : undefined;
  };
}

export function parsePlace(shape: Place["shape"], text: string | undefined): Place {
  if (text === undefined && shape === "box") return { shape, geographic: false };
  const unreadable = new InputError(`the place of a ${shape} is written as ${EXAMPLES[shape]}`);
  const parts = (text ?? "").toUpperCase().replace(/[\s°]/g, "").split(",");
  if (parts.length < 2 || parts.length > 3) throw unreadable;
  const geographic = parts.some((part) => /[NSEW]$/.test(part));
  const readers = geographic ? [degrees("NS", 90), degrees("EW", 360), index] : [index, index, index];
  const [north, east, levels] = parts.map((part, n): Range | undefined => {
    if (shape === "box" && part === EVERYTHING) return undefined;
    const ends = part.split("-").map(readers[n]);
    if (ends.length > (shape === "box" ? 2 : 1) || !ends.every((end) => end !== undefined)) throw unreadable;
    return [Math.min(...ends), Math.max(...ends)];
  });
  return { shape, geographic, north, east, levels };
}
