import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { vi } from "vitest";
import { forecast } from "../../../../drivers/commands/forecast/forecast.js";
import { readNetcdf } from "../../../../drivers/formats/netcdf/writer.js";

// The report has its own tests, and takes longer than these short runs.
vi.mock("../../../../drivers/commands/forecast/report.js", async () => {
  const { html } = await import("../../../../drivers/reports/html.js");
  return { forecastReport: () => html`` };
});

// So does building the storm, which no run changes.
vi.mock("../../../../drivers/formats/load-case.js", async (importOriginal) => {
  const { loadCase } = await importOriginal();
  const cases = {};
  return { loadCase: (folder) => (cases[folder] ??= loadCase(folder)) };
});

/** Runs a forecast in this process, and returns what it printed. `settings` is as "TIMAX=60 IFSAVE=T". */
export async function runForecast(out, settings, options = {}) {
  const log = vi.spyOn(console, "log").mockImplementation(() => {});
  const progress = vi.spyOn(process.stderr, "write").mockReturnValue(true);
  try {
    await forecast({ backend: "native", threads: 1, format: "netcdf", out, set: settings.split(" "), ...options });
    return log.mock.calls.join("\n");
  } finally {
    log.mockRestore();
    progress.mockRestore();
  }
}

const hash = (bytes) => createHash("sha256").update(bytes).digest("hex");

export const timesIn = async (out, name = "forecast.nc") => (await readNetcdf(join(out, name))).times;
export const minutesIn = async (out, name?) => (await timesIn(out, name)).map(({ seconds }) => seconds / 60);

/** Each time of a netCDF file, with a hash of each field. */
export async function bitsIn(out, name?) {
  return (await timesIn(out, name)).map(({ seconds, fields }) => ({
    seconds,
    ...Object.fromEntries(Object.entries(fields).map(([variable, { data }]) => [variable, hash(data)])),
  }));
}

export const hashOf = (...path) => hash(readFileSync(join(...path)));
export const contentsOf = (out) => Object.fromEntries(readdirSync(out).map((name) => [name, hashOf(out, name)]));
