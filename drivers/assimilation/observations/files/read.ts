/** Reads files of observations, whatever their names: LITTLE_R or CSV. */
import { statSync } from "node:fs";
import { onFile, readStart } from "../../../common/files/file-errors.js";
import { readTextFile } from "../../../common/files/text-file.js";
import { progress } from "../../../common/progress.js";
import type { Observation } from "../observation.js";
import type { Rejection } from "../quality/screening.js";
import { Mapping } from "./columns.js";
import { readCsv } from "./csv.js";
import { isLittleR, readLittleR } from "./little-r.js";
import { refuseFileOptions, type ObservationFileOptions } from "./options.js";
import { addReport } from "./report.js";

export interface Reading {
  observations: Observation[];
  /** What cannot even be made into an observation. */
  rejected: Rejection[];
  /** For each file, what it held and what was inferred. */
  notes: string[];
}

/** Near the longest string that Node can hold. */
const LARGEST_FILE = 500e6;
/** How netCDF-4, classic netCDF and MM5's files begin, the last with a record of four bytes in either byte order. */
const GRIDDED = /^(89484446|4344460[125]|00000004|04000000)/;

/** As against a file of gridded fields. A pipe is not looked into, since that would use it up. */
export function isObservationFile(path: string): boolean {
  return onFile(path, "read", () => statSync(path)).isFIFO() || !GRIDDED.test(readStart(path, 4).toString("hex"));
}

export function readObservations(paths: string[], options: ObservationFileOptions = {}): Reading {
  const mapping = new Mapping(options);
  const reading: Reading = { observations: [], rejected: [], notes: [] };
  let hasCsv = false;
  for (const path of paths) {
    const size = onFile(path, "read", () => statSync(path)).size || LARGEST_FILE;
    const text = readTextFile(path, Math.min(size, LARGEST_FILE));
    const isCsv = !isLittleR(text);
    const { reports, notes } = isCsv
      ? readCsv(text, path, mapping, options)
      : { reports: readLittleR(text, path), notes: [] };
    for (const report of reports) addReport(report, reading);
    reading.notes.push([`${path}: ${reports.length} ${isCsv ? "CSV" : "LITTLE_R"} reports`, ...notes].join("; "));
    hasCsv ||= isCsv;
  }
  if (!hasCsv) refuseFileOptions(options);
  mapping.requireAllUsed();
  reading.notes.forEach((note) => progress(note));
  return reading;
}
