/** Reads what the commands write for other programs. */
import { readFileSync } from "node:fs";
import { parse } from "csv-parse/sync";
import { NUMBER_HEADINGS } from "../../drivers/assimilation/observations/files/write-csv.js";
import { readMm5File } from "../../drivers/formats/mm5/reader.js";
import { readMm5 } from "../../drivers/formats/stored-fields.js";

/** The times of an MMOUT file, counted from the start of its forecast, which may be before the first. */
export function readMm5Output(path) {
  const lead = Math.round(60 * readMm5File(path, "model output").times[0].get("T").minutes);
  return readMm5(path).times.map(({ seconds, fields }) => ({ seconds: lead + seconds, fields }));
}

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
