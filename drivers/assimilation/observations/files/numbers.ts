/** Numbers as people and spreadsheets write them. */
import { parseAngle } from "../../../common/angles.js";
import type { ObservationFileOptions } from "./options.js";

/** A cell that cannot be read. Whoever knows its file and line makes a message of this. */
export class CellError extends Error {}

type Mark = "." | ",";

const MISSING_WORD = /^(|n\/?a|n\.a\.|#n\/a|<na>|nan|nat|null|none|nil|missing|mm?|vrb|\\n|[-–—?./*]+)$/i;
/** -999, -9999.9 and the like, and LITTLE_R's mark. */
const MISSING_NUMBER = /^-(9{3,}([.,](9*0*))?|888888([.,]0*)?)$/;

const PLAIN = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
/** One mark, which could as well divide thousands. */
const TWO_WAYS = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;
const GROUPED: Record<Mark, RegExp> = {
  ".": /^[+-]?[1-9]\d{0,2}([,\s'’]\d{3})+(\.\d*)?$/,
  ",": /^[+-]?[1-9]\d{0,2}([.\s'’]\d{3})+(,\d*)?$/,
};

function withMark(text: string, mark: Mark): number {
  const digits = GROUPED[mark].test(text) ? text.replace(mark === "." ? /[,\s'’]/g : /[.\s'’]/g, "") : text;
  if (mark === "," && digits.includes(".")) return NaN;
  const plain = (mark === "," ? digits.replace(",", ".") : digits).replace(/d(?=[+-]?\d+$)/i, "e");
  return PLAIN.test(plain) ? Number(plain) : NaN;
}

/** Reads the numbers of one file, which has one decimal mark. */
export class NumberReader {
  private readonly marks = new Set<Mark>();
  private readonly isTold: boolean;
  private readonly missing: string[];

  constructor({ decimal, missing = [] }: ObservationFileOptions) {
    this.isTold = decimal !== undefined;
    if (decimal) this.marks.add(decimal === "comma" ? "," : ".");
    this.missing = missing.map((mark) => mark.trim().toLowerCase());
  }

  /** Learns the decimal mark from a cell that shows it. An angle has no thousands, and so always does. */
  study(cell: string, isAngle: boolean): void {
    if (this.isTold) return;
    for (const mark of [".", ","] as const) {
      if (this.marks.has(mark) || !cell.includes(mark) || this.isMissing(cell)) continue;
      if (isAngle || (!TWO_WAYS.test(cell) && !Number.isNaN(withMark(cell, mark)))) this.marks.add(mark);
    }
  }

  isMissing(cell: string): boolean {
    return MISSING_WORD.test(cell) || MISSING_NUMBER.test(cell) || this.missing.includes(cell.toLowerCase());
  }

  /** Undefined if the cell is marked as missing. */
  read(cell: string): number | undefined {
    const text = cell.replace(/^[−–](?=[\d.,])/, "-");
    if (this.isMissing(text)) return undefined;
    const value = withMark(text, this.markOf(text));
    if (!Number.isFinite(value)) {
      const as = this.isTold ? ` with a decimal ${this.marks.has(",") ? "comma" : "point"}` : "";
      throw new CellError(`is not a number${as}. If it marks a missing value, give it to --missing.`);
    }
    return this.missing.some((mark) => Number(mark) === value) ? undefined : value;
  }

  private markOf(text: string): Mark {
    if (this.marks.size === 1 && (this.isTold || TWO_WAYS.test(text))) return this.marks.has(",") ? "," : ".";
    if (TWO_WAYS.test(text) && (this.marks.size > 1 || text.includes(","))) {
      throw new CellError("may have a decimal mark or a mark of thousands. Give --decimal point or --decimal comma.");
    }
    return text.includes(",") && Number.isNaN(withMark(text, ".")) ? "," : ".";
  }

  /** `hemispheres` is "NS" or "EW". */
  readAngle(cell: string, hemispheres: string): number | undefined {
    if (this.isMissing(cell)) return undefined;
    const angle = parseAngle(cell, hemispheres) ?? this.read(cell);
    if (Number.isNaN(angle)) throw new CellError(`is not an angle such as -12.5 or 12.5${hemispheres[1]}.`);
    return angle;
  }
}
