import { join } from "node:path";
import { guessErrors } from "../../../../drivers/assimilation/twin/guess-errors.js";
import { writeObservationsCsv } from "../../../../drivers/assimilation/observations/files/write-csv.js";
import { Observer } from "../../../../drivers/assimilation/observations/observer.js";
import { loadOperators } from "../../../../drivers/assimilation/observations/operators.js";
import { open } from "../../../support/runs.js";
import { SMALL } from "./support.js";

/** An observation over a cross point, so many minutes after the start. */
export function over({ weatherCase: { domain, start } }, y, x, minutes, rest) {
  const place = { latitude: domain.latitudeCross.get(y, x), longitude: domain.longitudeCross.get(y, x) };
  return { platform: "radiosonde", station: `${y}-${x}`, date: new Date(+start + 60_000 * minutes), ...place, ...rest };
}

/** Writes reports.csv: soundings and precipitable water at these minutes, of a run that differs from the case's. */
export async function writeReports(folder, times, set = []) {
  const run = await open({ case: SMALL, set });
  const truth = run.model.control.plus(guessErrors(run.weatherCase, run.model.fieldLayout), 0.5);
  const data = [
    ...["u", "v", "temperature"].flatMap((kind) => [40_000, 70_000].map((pressure) => ({ kind, pressure }))),
    { kind: "precipitableWater", platform: "gps" },
  ];
  const sites = [4, 6, 8].flatMap((y) => [4, 7, 10].map((x) => [y, x]));
  const blanks = times.flatMap((time) => sites.flatMap(([y, x]) => data.map((datum) => over(run, y, x, time, datum))));
  const values = new Observer(run, blanks, await loadOperators(run)).simulateRun(truth);
  const observations = blanks.map((blank, i) => ({ ...blank, value: values[i] }));
  const path = join(folder, "reports.csv");
  writeObservationsCsv(path, observations);
  return { run, truth, observations, path };
}
