/**
 * The layout of MM5 version 3 files, for reading and writing alike.
 *
 * A file is a run of Fortran records, each between two copies of its length. A record of one integer, a flag,
 * announces the header, a field (a sub-header record, then the values) or the end of a time.
 */
import { BOUNDARY_RINGS } from "../../cases/case.js";

export const FLAG = { header: 0, field: 1, endOfTime: 2 } as const;

/** What the first integer of the header says a file is. */
export const FILE_KINDS = {
  terrain: 1,
  "regridded analysis": 2,
  "objective analysis": 3,
  "model input": 5,
  "lower boundary": 6,
  "lateral boundary": 7,
  "model output": 11,
} as const;
export type FileKind = keyof typeof FILE_KINDS;

export const PROJECTION_CODES = ["lambert", "polar", "mercator"] as const;

/** The header is BHI(50, 20), BHR(20, 20), and then 80 characters that describe each of those entries. */
export const HEADER = {
  bytes: 117600,
  unset: -999,
  descriptionLength: 80,
  /** Byte offsets of BHI(index, section), of BHR(index, section), and of the description of the entry at an offset. */
  integer: (index: number, section: number): number => 4 * (50 * (section - 1) + index - 1),
  real: (index: number, section: number): number => 4000 + 4 * (20 * (section - 1) + index - 1),
  description: (entryOffset: number): number => 5600 + 20 * entryOffset,
} as const;

/**
 * The header's integer that gives the version of our own use of the format, in the last section, which MM5 leaves unset.
 * Its description tells it from any other use of that entry.
 */
export const OWN_VERSION = { index: 1, section: 20, value: 1, description: "mm5ad format version" } as const;

/** Byte offsets in a sub-header; for text, the offset and the length. */
export const SUBHEADER = {
  bytes: 152,
  rank: 0,
  starts: 4,
  ends: 20,
  minutes: 36,
  staggering: [40, 4],
  ordering: [44, 4],
  date: [48, 24],
  name: [72, 9],
  units: [81, 25],
  description: [106, 46],
} as const;

/** Visits each value of one side's strip in a boundary file, with its place there and in a field of this shape. */
export function walkStrip(
  side: string,
  [levels, rows, columns]: number[],
  stored: number,
  visit: (at: number, k: number, y: number, x: number) => void,
): void {
  const runsNorth = side === "W" || side === "E";
  for (let ring = 0; ring < BOUNDARY_RINGS; ring++) {
    const across = side === "E" ? columns - 1 - ring : side === "N" ? rows - 1 - ring : ring;
    for (let k = 0; k < levels; k++) {
      for (let along = 0; along < (runsNorth ? rows : columns); along++) {
        visit((ring * levels + k) * stored + along, k, runsNorth ? along : across, runsNorth ? across : along);
      }
    }
  }
}
