/** Fortran namelists, in the dialects of MM5's decks from 1997 on. Values stay text: only their names tell their types. */
import { InputError } from "../common/errors.js";

export interface Assignment {
  /** In upper case. */
  name: string;
  /** The subscript of the first value, counted from 1, if one was written. A table counts column by column. */
  subscript?: number;
  /** Unquoted, with repeats written out. A null value, as between two commas, is undefined. */
  values: (string | undefined)[];
  /** Where it was written, for messages. */
  place: string;
}

interface Namelist {
  assignments: Assignment[];
  /** Lines between the groups that look like assignments. Fortran skips them. */
  strays: Pick<Assignment, "name" | "place">[];
}

const MAX_VALUES = 1000;
/** The first extent of MM5's tables of two dimensions. */
const DOMAINS = 10;

const GROUP_START = /[^\S\n]*(?:&|\$(?=\w+(?:\s|$)))(?!end\b)([a-z]\w*)/iy;
const GROUP_END = /\/(?![\w.])|[&$]end\b|[&$](?!\w)/iy;
const TARGET = /([a-z]\w*)\s*(?:\(\s*(?:(\d+)|(\d*)\s*:\s*(\d*))\s*(?:,\s*(\d+)\s*)?\)\s*)?=/iy;
const SHELL_VARIABLE = /\$(?!end\b)\{?[a-z]\w*\}?/iy;
const REPEAT = /(\d+)\*/y;
const QUOTED = /'((?:[^'\n]|'')*)'|"((?:[^"\n]|"")*)"/y;

interface Dialect {
  /** Blanks, and a comment. */
  gap: RegExp;
  word: RegExp;
}
/** A colon starts a comment, but not inside a value such as 12:00 or C:\runs. */
const IN_FILE: Dialect = { gap: /\s+|[;!:#].*/y, word: /[^\s,;!:#/&$='"]+(?::[\d\\][^\s,;!:#/&$='"]*)*/y };
const ON_COMMAND_LINE: Dialect = { gap: /\s+/y, word: /[^\s,='"]+/y };

export function parseNamelist(text: string, path: string): Namelist {
  const scanner = new Scanner(text, IN_FILE, (line) => `${path}:${line}`);
  const namelist: Namelist = { assignments: [], strays: [] };
  let groups = 0;
  while (!scanner.atEnd) {
    const place = scanner.place;
    const group = scanner.take(GROUP_START);
    if (group) {
      groups++;
      for (const assignment of readGroup(scanner, group[1].toUpperCase(), place)) namelist.assignments.push(assignment);
    } else {
      const stray = /^[\s,]*([a-z]\w*)\s*(?:\([^)]*\)\s*)?=/i.exec(scanner.take(/[^\n]*\n?/y)![0]);
      if (stray) namelist.strays.push({ name: stray[1].toUpperCase(), place });
    }
  }
  if (groups === 0) throw new InputError(`${path}: holds no namelist group, such as "&PPARAM TIMAX = 180 /"`);
  return namelist;
}

/** One NAME=VALUE from the command line. */
export function parseAssignment(text: string, place: string): Assignment {
  const scanner = new Scanner(text.trim(), ON_COMMAND_LINE, () => place);
  const assignment = scanner.sees(TARGET) ? readAssignment(scanner) : undefined;
  if (assignment?.values.some((value) => value !== undefined) && scanner.atEnd) return assignment;
  throw new InputError(`${place}: expected one NAME=VALUE`);
}

function* readGroup(scanner: Scanner, name: string, place: string): Generator<Assignment> {
  for (;;) {
    do scanner.skipGaps();
    while (scanner.take(/,/y));
    if (scanner.take(GROUP_END)) return;
    if (scanner.atEnd || scanner.sees(GROUP_START)) {
      throw new InputError(`${place}: the group ${name} is never closed by "/" or "&END"`);
    }
    if (!scanner.sees(TARGET)) throw scanner.fault(`expected NAME = VALUE, but found "${scanner.upcoming}"`);
    yield readAssignment(scanner);
  }
}

function readAssignment(scanner: Scanner): Assignment {
  const place = scanner.place;
  const [, written, single, from, to, column = 1] = scanner.take(TARGET)!;
  const name = written.toUpperCase();
  const row = Number(single || from || 1);
  const subscript = (single ?? from) === undefined ? undefined : row + DOMAINS * (Number(column) - 1);
  if (subscript !== undefined && (Math.min(row, subscript) < 1 || subscript > MAX_VALUES)) {
    throw scanner.fault(`the subscript of ${name} must be from 1 to ${MAX_VALUES}`);
  }
  const room = to ? Math.min(Number(to) - row + 1, MAX_VALUES) : MAX_VALUES;
  const values: Assignment["values"] = [];
  let awaitingValue = true;
  for (scanner.skipGaps(); !scanner.sees(TARGET); scanner.skipGaps()) {
    if (scanner.take(/,/y)) {
      if (awaitingValue) values.push(undefined);
      awaitingValue = true;
      continue;
    }
    const variable = awaitingValue && values.length === 0 && scanner.sees(SHELL_VARIABLE);
    if (variable) {
      throw scanner.fault(`${name} = ${variable[0]} is a shell variable; give the mmlif that the job deck writes`);
    }
    const repeat = scanner.take(REPEAT);
    const value = readValue(scanner);
    if (!repeat && value === undefined) break;
    const count = repeat ? Number(repeat[1]) : 1;
    if (count === 0) throw scanner.fault(`${name} has a repeat count of 0`);
    if (values.length + count > room) throw scanner.fault(`${name} has more values than fit`);
    values.push(...Array<string | undefined>(count).fill(value));
    awaitingValue = false;
  }
  return { name, subscript, values: values.slice(0, values.findLastIndex((value) => value !== undefined) + 1), place };
}

function readValue(scanner: Scanner): string | undefined {
  const quoted = scanner.take(QUOTED);
  if (quoted) return quoted[1]?.replaceAll("''", "'") ?? quoted[2].replaceAll('""', '"');
  if (scanner.sees(/['"]/y)) throw scanner.fault(`the quotation ${scanner.upcoming} is not closed on its line`);
  if (scanner.sees(/[‘’“”]/y)) throw scanner.fault(`the quotation ${scanner.upcoming} needs straight quotes`);
  return scanner.take(scanner.dialect.word)?.[0];
}

/** A position in text, advanced by sticky regular expressions. */
class Scanner {
  private position = 0;
  private line = 1;

  constructor(
    private readonly text: string,
    readonly dialect: Dialect,
    private readonly placeOf: (line: number) => string,
  ) {}

  get atEnd(): boolean {
    return this.position >= this.text.length;
  }

  get place(): string {
    return this.placeOf(this.line);
  }

  get upcoming(): string {
    return this.sees(/.{0,30}/y)![0].trim();
  }

  sees(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.position;
    return pattern.exec(this.text);
  }

  take(pattern: RegExp): RegExpExecArray | null {
    const match = this.sees(pattern);
    if (match) {
      this.position += match[0].length;
      this.line += match[0].split("\n").length - 1;
    }
    return match;
  }

  skipGaps(): void {
    while (this.take(this.dialect.gap));
  }

  fault(cause: string): InputError {
    return new InputError(`${this.place}: ${cause}`);
  }
}

/** The number that Fortran would read, as from 360., 1.D-4 or 1.5+2; undefined if the text is none. */
export function fortranNumber(text: string): number | undefined {
  const match = /^([+-]?(?:\d+(?:\.\d*)?|\.\d+))(?:[edq]([+-]?\d+)|([+-]\d+))?$/i.exec(text);
  return match ? Number(`${match[1]}e${match[2] ?? match[3] ?? 0}`) : undefined;
}

/** T, .T., true, .TRUE. or 1, and their opposites, in either case; undefined if the text is none of them. */
export function fortranLogical(text: string): boolean | undefined {
  if (/^(\.?t(rue)?\.?|1)$/i.test(text)) return true;
  if (/^(\.?f(alse)?\.?|0)$/i.test(text)) return false;
  return undefined;
}
