/** Runs the tools of ECMWF's ecCodes, which do all the decoding of GRIB. */
import { spawnSync } from "node:child_process";
import { mkdtempSync, readSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { InputError } from "../../../common/errors.js";
import { onFile, withDescriptor } from "../../../common/files/file-errors.js";

const INSTALL =
  "reading GRIB needs ECMWF's ecCodes on the PATH; install it with `apt install libeccodes-tools`, " +
  "`brew install eccodes` or `conda install -c conda-forge eccodes`";

/** Stands for a missing point. ecCodes's own 9999 is also a height. */
const MISSING = 2 ** 30;
/** Values are printed in hexadecimal, which is quickest, and at a fixed width, so that any one can be found. */
const WIDTH = 16;

function run(tool: string, args: string[], path: string): Buffer {
  const { error, status, stdout, stderr } = spawnSync(tool, args, { maxBuffer: 2 ** 29 });
  if (error && "code" in error && error.code === "ENOENT") throw new InputError(`${path}: ${INSTALL}`);
  if (status === 0 && !stdout.includes("unreadable message")) return stdout;
  const said = error?.message ?? /ERROR\s*:\s*([^\n"]*)/.exec(`${stderr}${stdout.subarray(-200)}`)?.[1];
  throw new InputError(`${path}: is truncated or damaged${said ? ` (ecCodes: ${said.trim()})` : ""}`);
}

/** The keys of each field; those that it lacks are left out. Only the last key may have spaces in its value. */
export function listKeys(path: string, keys: string[]): Record<string, string>[] {
  const lines = run("grib_get", ["-f", "-p", keys.join(), resolve(path)], path)
    .toString()
    .split("\n");
  const names = keys.map((key) => key.split(":")[0]);
  return lines
    .filter((line) => line.trim())
    .map((line) => {
      const words = line.trim().split(/\s+/);
      words.push(words.splice(keys.length - 1).join(" "));
      return Object.fromEntries(names.map((name, n) => [name, words[n]]).filter(([, word]) => word !== "not_found"));
    });
}

/** Where a message lies in its file. It may hold several fields. */
export interface Extent {
  offset: number;
  length: number;
}

/** Applies rules to some messages, copied out so that ecCodes need not go through the whole file. One line a field. */
function filter(path: string, messages: Extent[], rules: string): Buffer[] {
  const copies = withDescriptor(path, (descriptor) =>
    messages.map(({ offset, length }) => {
      const bytes = Buffer.alloc(length);
      return bytes.subarray(0, readSync(descriptor, bytes, 0, length, offset));
    }),
  );
  const folder = onFile(tmpdir(), "write", () => mkdtempSync(join(tmpdir(), "mm5ad-grib-")));
  try {
    const files = [join(folder, "rules"), join(folder, "messages")];
    onFile(folder, "write", () => [rules, Buffer.concat(copies)].forEach((data, n) => writeFileSync(files[n], data)));
    const output = run("grib_filter", files, path);
    const lines: Buffer[] = [];
    for (let start = 0, end; (end = output.indexOf("\n", start)) >= 0; start = end + 1) {
      if (end > start) lines.push(output.subarray(start, end));
    }
    return lines;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** The number of points in each row of a reduced grid. */
export function rowLengths(path: string, message: Extent): number[] {
  return String(filter(path, [message], 'print "[pl!1000000]";')[0])
    .trim()
    .split(/\s+/)
    .map(Number);
}

/** C's "%a", as -0x1.8p+3. */
function parseHexadecimal(printed: string): number {
  const [, sign, whole, fraction, exponent] = /(-?)0x(\w)\.(\w+)p(.+)/.exec(printed) ?? [];
  return (sign ? -1 : 1) * parseInt(whole + fraction, 16) * 2 ** (Number(exponent) - 4 * fraction?.length);
}

export interface Decoded {
  count: number;
  /** In the order of storage; NaN where missing. */
  at(index: number): number;
}

/** Every field of these messages, in order. */
export function decode(path: string, messages: Extent[]): Decoded[] {
  const rules = `set missingValue = ${MISSING}; print "[values!1000000000%${WIDTH}.6a]";`;
  return filter(path, messages, rules).map((line) => ({
    count: Math.round(line.length / (WIDTH + 1)),
    at(index) {
      const start = index * (WIDTH + 1);
      const value = parseHexadecimal(line.toString("latin1", start, start + WIDTH));
      return value === MISSING ? NaN : value;
    },
  }));
}
