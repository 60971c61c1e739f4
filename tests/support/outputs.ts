/** Reads what the commands write for other programs. */
import { readFileSync } from "node:fs";
import { parse } from "csv-parse/sync";
import { NUMBER_HEADINGS } from "../../drivers/assimilation/observations/files/write-csv.js";
import { readMm5 } from "../../drivers/formats/stored-fields.js";

/** The times of an MMOUT file, counted from its first. */
export const readMm5Output = (path) => readMm5(path).times;

/** The rows of feedback.csv, as they were given to its writer. */
export function readFeedback(path) {
  return parse(readFileSync(path), { columns: true }).map((record) => {
    const { kind, platform, station, channel, time, status } = record;
    const numbers = (headings) =>
      Object.fromEntries(
        Object.entries(headings).flatMap(([name, heading]) =>
          record[heading] ? [[name, Number(record[heading])]] : [],
        ),
      );
    const required = { kind, platform, station, date: new Date(time), latitude: NaN, longitude: NaN, value: NaN };
    return {
      observation: { ...required, ...(channel && { channel }), ...numbers(NUMBER_HEADINGS) },
      ...(status !== "accepted" && { reason: status }),
      ...numbers({ background: "background", analysis: "analysis" }),
    };
  });
}
