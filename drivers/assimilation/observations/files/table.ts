/** Finds the table in a text: its separator, its headings below any title, and its rows. */
import { CsvError, parse, type Options } from "csv-parse/sync";
import { InputError } from "../../../common/errors.js";

export interface Row {
  /** Counted from 1. */
  line: number;
  /** Trimmed, and as many as there are headings. */
  cells: string[];
}

export interface Table {
  headings: string[];
  rows: Row[];
  /** Lines of text below the last row. */
  footer: Row[];
}

const BLANKS = " ";
const SEPARATORS = [",", ";", "\t", "|", BLANKS];
/** How many lines that are not blank may stand above the headings. */
const LONGEST_TITLE = 200;
const LONGEST_LINE = 20000;

/** The headings are the line, and the separator is the one, for which `isKnown` accepts the most cells. */
export function readTable(text: string, path: string, isKnown: (heading: string) => boolean): Table {
  const lines = text.split("\n");
  const header = findHeadings(lines, isKnown);
  if (!header) throw new InputError(`${path}: is neither LITTLE_R nor a table with headings such as latitude and time`);
  const { index, separator, headings } = header;
  const body = lines.slice(index + 1).map((line) => (line.startsWith("#") && !line.startsWith("#N/A") ? "" : line));
  const isBlank = ({ cells }: Row): boolean => cells.every((cell) => /^[-=]*$/.test(cell));
  const isRepeat = ({ cells }: Row): boolean => headings.every((heading, n) => heading === (cells[n] ?? ""));
  const rows = splitRows(body, separator, index + 2, path).filter((row) => !isBlank(row) && !isRepeat(row));
  const isText = ({ cells }: Row): boolean => cells.filter(Boolean).length <= 2 && /\p{L}|^\D+$/u.test(cells[0]);
  const footer = rows.splice(rows.findLastIndex((row) => !isText(row)) + 1);
  squareUp(rows, headings.length, separator, path);
  return { headings, rows, footer };
}

function findHeadings(
  lines: string[],
  isKnown: (heading: string) => boolean,
): { index: number; separator: string; headings: string[] } | undefined {
  let [best, most]: [ReturnType<typeof findHeadings>, number] = [undefined, 1];
  for (let index = 0, tried = 0; index < lines.length && tried <= LONGEST_TITLE; index++) {
    const line = lines[index].replace(/^#\s*/, "");
    if (!line.trim() || line.length > LONGEST_LINE) continue;
    tried++;
    // A title may use the same words as the headings, but with blanks between them.
    const separators = SEPARATORS.filter((separator) => line.includes(separator));
    for (const separator of separators.length > 1 ? separators.filter((one) => one !== BLANKS) : separators) {
      const headings = splitLine(line, separator);
      const known = headings.filter(isKnown).length;
      if (known >= most && known > 1)
        [best, most] = [{ index, separator, headings }, known + Number(separator !== BLANKS)];
    }
  }
  // A separator at the end of the line makes no column.
  while (best?.headings.at(-1) === "") best.headings.pop();
  return best;
}

function records(lines: string[], separator: string): string[][] {
  const text = (separator === BLANKS ? lines.map((line) => line.trim().replace(/\s+/g, BLANKS)) : lines).join("\n");
  const options: Options = {
    delimiter: separator,
    record_delimiter: "\n",
    relax_column_count: true,
    relax_quotes: true,
  };
  return parse(text, options);
}

/** Quotes after a blank are left in place by the parser. */
const tidy = (cell: string): string => (cell.includes('"') ? cell.trim().replace(/^"(.*)"$/, "$1") : cell).trim();

function splitLine(line: string, separator: string): string[] {
  try {
    return (records([line], separator)[0] ?? []).map(tidy);
  } catch (error) {
    if (error instanceof CsvError) return [];
    throw error;
  }
}

function splitRows(lines: string[], separator: string, firstLine: number, path: string): Row[] {
  let next = firstLine;
  try {
    return records(lines, separator).map((cells) => {
      const line = next++;
      for (const cell of cells) if (cell.includes("\n")) next += cell.split("\n").length - 1;
      return { line, cells: cells.map(tidy) };
    });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    throw new InputError(`${path}:${firstLine + Number(error.records)}: a quotation mark is not closed`);
  }
}

/** A short row has lost a cell, and the rest would be misread, unless the file always leaves out blanks at the end. */
function squareUp(rows: Row[], width: number, separator: string, path: string): void {
  const short = rows.filter(({ cells }) => cells.length < width);
  const dropsBlanks = separator !== BLANKS && short.length > 1 && rows.every(({ cells }) => cells.at(-1));
  for (const { line, cells } of rows) {
    if (cells.length < width ? !dropsBlanks : cells.length > width && cells.slice(width).some(Boolean)) {
      throw new InputError(`${path}:${line}: has ${cells.length} cells, but there are ${width} headings`);
    }
    while (cells.length < width) cells.push("");
  }
}
