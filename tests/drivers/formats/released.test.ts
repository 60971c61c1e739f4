/** Files as each release stored them. Every expected value is one that the file holds, whatever the model now gives. */
import { readFeedback } from "../../support/outputs.js";
import { readMm5Output } from "../../support/outputs.js";
import { createHash } from "node:crypto";
import { cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { gunzipSync } from "node:zlib";
import { beforeAll, beforeEach, describe, expect, inject, test, vi } from "vitest";
import { readStatistics } from "../../../drivers/assimilation/background/statistics-file.js";
import { loadChannels } from "../../../drivers/assimilation/observations/channels.js";
import { readObservations } from "../../../drivers/assimilation/observations/files/read.js";
import { AnalysisCycle } from "../../../drivers/commands/analysis/cycle.js";
import { readInputs } from "../../../drivers/commands/analysis/inputs.js";
import { Restarts } from "../../../drivers/commands/forecast/restart.js";
import { Schedule } from "../../../drivers/commands/forecast/schedule.js";
import { sortObservationFiles } from "../../../drivers/commands/run/analysis-options.js";
import { OutputFolder, summaryIn } from "../../../drivers/commands/run/output-folder.js";
import { loadCase } from "../../../drivers/formats/load-case.js";
import { writeCase } from "../../../drivers/formats/mm5/input.js";
import { HEADER } from "../../../drivers/formats/mm5/layout.js";
import { readNetcdf } from "../../../drivers/formats/netcdf/writer.js";
import { readControlFile } from "../../../drivers/simulation/control-file.js";
import { fromRoot, workFolder } from "../../support/command.js";
import { open } from "../../support/runs.js";

const SAMPLES = fromRoot("tests/fixtures/released");
const UNPACKED = join(inject("scratch"), "released");

beforeAll(() => {
  for (const name of readdirSync(SAMPLES, { recursive: true }).filter((name) => name.endsWith(".gz"))) {
    const path = join(UNPACKED, name.slice(0, -".gz".length));
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, gunzipSync(readFileSync(join(SAMPLES, name))));
  }
});
beforeEach(() => void vi.spyOn(process.stderr, "write").mockReturnValue(true));

/** Of every name and value in these sets of fields. */
function checksum(...sets) {
  const hash = createHash("sha256");
  for (const fields of sets) for (const name of Object.keys(fields).sort()) hash.update(name).update(fields[name].data);
  return hash.digest("hex").slice(0, 16);
}

describe("the files of 0.1.0", () => {
  const sample = (name) => join(UNPACKED, "0.1.0", name);
  const openCase = (set = [], options = {}) =>
    open({ case: sample("case"), namelist: sample("case/mmlif"), set, ...options });

  const START = new Date("2000-03-01T00:00Z");
  /** T at one point, at the forecast's start and end. */
  const POINT = [2, 3, 7];
  const [FIRST_T, LAST_T] = [282.76788330078125, 282.8030374421315];
  const observation = (minutes, rest) => ({
    ...{ platform: "radiosonde", station: "A1", latitude: 38.5, longitude: -73.25 },
    ...{ date: new Date(+START + 60_000 * minutes), ...rest },
  });
  const SATELLITE = { platform: "satellite", station: "", channel: "made-up", zenith: 20 };
  const OBSERVATIONS = [
    observation(0, { kind: "temperature", pressure: 55000, value: 259.5, error: 2 }),
    observation(12, { kind: "u", height: 5000, value: 21.25, error: 6 }),
    observation(12, { kind: "brightnessTemperature", ...SATELLITE, value: 250, error: 9 }),
    observation(60, {
      kind: "rainfall",
      platform: "gauge",
      station: "Pier, north",
      elevation: 4,
      period: 3600,
      value: 1.5,
    }),
    observation(60, { kind: "radialVelocity", platform: "radar", height: 2000, azimuth: 45, tilt: 1.5, value: -7 }),
  ];

  // The restart files below hold digests of all the case's data, and open only if it is read as it was.
  test("a case and its namelist", async () => {
    const { weatherCase, settings } = await openCase();
    expect(weatherCase).toMatchObject({
      start: START,
      domain: { ny: 11, nx: 12, nz: 3, spacing: 240e3, projection: { kind: "lambert", centreLongitude: -74 } },
      boundaries: [{ start: 0, end: 21600 }],
    });
    expect(weatherCase.initial.t.get(...POINT)).toBe(FIRST_T);
    expect(settings).toMatchObject({ TIMAX: 360, TISTEP: 360, TAPFRQ: 60 });
  });

  test.each([
    ["forecast/forecast.nc", [0, 720], LAST_T, "34345267296b18e1"],
    ["twin/LAST.nc", [0], 281.985598317995, "143cd895144f2b4a"],
    ["cycled/LAST.nc", [0], 282.83144834738977, "b1b07c8d8c22cc2e"],
  ])("the fields of %s", async (name, seconds, temperature, sum) => {
    const { times, fixed, tendencies } = await readNetcdf(sample(name));
    expect(times.map((time) => time.seconds)).toEqual(seconds);
    expect(times.at(-1).fields.T.get(...POINT)).toBe(temperature);
    expect(checksum(fixed, tendencies, ...times.map(({ fields }) => fields))).toBe(sum);
  });

  test("an analysis gives a run its fields, boundaries and parameters", async () => {
    const run = await openCase();
    const control = await readControlFile(sample("twin/LAST.nc"), run);
    expect(control.field("T").get(...POINT)).toBe(281.985598317995);
    expect(control.values("U_TENDENCY")).toContain(0.0014939348127659873);
    expect(control.values("CONF")[0]).toBe(0.8028258700308057);
  });

  test("that of a later cycle moves the start", async () => {
    const initial = sample("cycled/LAST.nc");
    const run = await openCase(["TIMAX=12"], { initial });
    expect(run.weatherCase.start).toEqual(new Date("2000-03-01T00:12Z"));
    expect((await readControlFile(initial, run)).values("U_TENDENCY")).toContain(0.00007027876570903274);
  });

  test("MM5 output", () => {
    const times = readMm5Output(sample("forecast/MMOUT_DOMAIN1"));
    expect(times.map(({ seconds, fields }) => [seconds, fields.T.get(...POINT)])).toEqual([
      [0, FIRST_T],
      [720, Math.fround(LAST_T)],
    ]);
    expect(checksum(...times.map(({ fields }) => fields))).toBe("525c2aef2073f73a");
  });

  test("a forecast's restart file", async () => {
    const run = await openCase();
    const { model, settings } = run;
    const restarts = new Restarts(run, model.control, new Schedule(settings, model.maxSteps));
    const { records, state } = restarts.load(sample("forecast/forecast.00012.restart"));
    expect(records.step).toBe(2);
    expect(records.history[2]).toEqual({
      seconds: 720,
      lowestPressure: 100559.05111750304,
      strongestWind: 63.142957082761725,
    });
    expect(records.budgets[2].water.total).toBe(15.393832649008884);
    expect(records.ledger.evaporation).toBe(30847799407.215675);
    const { EVAPORATION, ...parts } = state.fields();
    // The file is older than this part, which starts from zero.
    expect(new Set(EVAPORATION.data)).toEqual(new Set([0]));
    expect(parts.T.get(...POINT)).toBe(LAST_T);
    expect(checksum(parts)).toBe("bcd0603c881015c5");
  });

  /** The minimisation that `4dvar` takes up with these settings and options. */
  async function resumed(set, options) {
    const run = await openCase([...set, "RESTART=T"], options);
    if (options.observations) run.settings.OBSTIME = [];
    const inputs = await readInputs(run, "4dvar", run.options, sortObservationFiles(options));
    const { minimisation, restartFile } = new AnalysisCycle(inputs, run, await inputs.requestFor(run, 0), 0);
    minimisation.close();
    return minimisation.start(restartFile.read());
  }

  /** The vectors in these samples are made up, so that they compress. */
  function expectVectors(minimisation, size) {
    const { x, evaluation } = minimisation.present;
    const { header, arrays } = minimisation.save();
    const read = [x.data, evaluation.gradient.data, evaluation.controlGradient.data, arrays.s0, arrays.y0];
    expect(header.corrections).toBe(1);
    expect(read.map(({ length }) => length)).toEqual([size, size, minimisation.control.layout.size, size, size]);
    read.forEach((vector, n) => expect(vector.findIndex((value, i) => value !== n + (i % 7) / 8)).toBe(-1));
  }

  test("a twin experiment's restart file", async () => {
    const set = ["OBSTIME=0,12", "OBSTIME2=12", "ADJUST_BDY=T", "ESTIMATE=CONF", "BG_TERM=F"];
    const minimisation = await resumed(set, { out: sample("twin") });
    expect(minimisation.iterations).toMatchObject([
      { cost: 36627.509117761045, gradientNorm: 1536.042507080109 },
      { cost: 35110.68074909839, evaluations: 6, parameters: { CONF: 0.8028258700308057 } },
    ]);
    expectVectors(minimisation, 4103);
  });

  test("the restart file of an analysis of reports", async () => {
    const minimisation = await resumed(["WINDOW=12"], {
      out: sample("reports"),
      observations: [sample("observations.csv")],
      channels: sample("channels.json"),
      covariance: sample("covariance.json"),
    });
    expect(minimisation.iterations.map(({ cost }) => cost)).toEqual([4.491290711897882, 4.445581809961212]);
    expect(minimisation.present.evaluation.terms.background).toBe(0.04522378607124407);
    expectVectors(minimisation, minimisation.problem.space.size);
  });

  test("a covariance", () => {
    const { modes, balance } = readStatistics(sample("covariance.json"), [25000.003, 55000, 84999.997]);
    expect(Object.values(modes).map(({ length }) => length)).toEqual([3, 3, 3, 1, 3]);
    expect(modes.pressure).toEqual([{ length: 193229.90174582534, profile: [0.5340614137041158] }]);
    expect(modes.streamfunction[1]).toEqual({
      length: 705344.4454764852,
      profile: [-250921.4276274671, -10940.572331020072, -47836.03865367065].map((value) => expect.closeTo(value, 8)),
    });
    expect(balance).toEqual({
      temperature: [1.2186215072950162, 2.024770489308295, 1.136073921271808],
      pressure: 1.0427855632527627,
    });
  });

  test("observations", () => {
    expect(readObservations([sample("observations.csv")])).toMatchObject({ observations: OBSERVATIONS, rejected: [] });
  });

  test("feedback", () => {
    const fates = [
      { background: 253.77744876045432, analysis: 253.8392335100012 },
      { background: 24.03236757936289, analysis: 24.030822278392144 },
      { background: 243.14202563867562, analysis: 243.176350152101 },
      { reason: "outside the window" },
      { reason: "outside the window" },
    ];
    expect(readFeedback(sample("reports/feedback.csv"))).toEqual(
      OBSERVATIONS.map((observation, n) => ({ observation, ...fates[n] })),
    );
  });

  test("channels", () => {
    expect(loadChannels(sample("channels.json")).slice(-2)).toMatchObject([
      {
        ...{ name: "made-up", wavenumber: 715, dryDepth: 3, dryExponent: 1.5, vapour: 0.01, vapourExponent: 0.5 },
        ...{ continuum: 0.2, temperatureExponent: -1, landEmissivity: 0.9, seaEmissivity: 0.95, error: 0.4 },
      },
      { name: "microwave", gigahertz: 54, dryDepth: 0, dryExponent: 2, seaEmissivity: 1 },
    ]);
  });

  test("a summary", () => {
    expect(summaryIn(sample("forecast"))).toMatchObject({
      command: "forecast",
      status: "done",
      case: { start: START.toISOString(), ny: 11, nx: 12, nz: 3 },
      files: ["forecast.nc", "MMOUT_DOMAIN1", "forecast.00012.restart", "report.html"],
    });
  });

  test("a case of a later version is refused", () => {
    const folder = workFolder();
    writeCase(folder, loadCase(sample("case")));
    const bytes = readFileSync(join(folder, "BDYOUT_DOMAIN1"));
    // The header follows a record of one integer, and its own length.
    bytes.writeInt32BE(99, 16 + HEADER.integer(1, 20));
    writeFileSync(join(folder, "BDYOUT_DOMAIN1"), bytes);
    expect(() => loadCase(folder)).toThrow("BDYOUT_DOMAIN1: has format version 99, but this mm5ad reads version 1");
  });

  test.each([{ overwrite: true }, { resume: true }])("a folder of a later version is kept from %j", (request) => {
    const out = workFolder();
    cpSync(sample("forecast"), out, { recursive: true });
    writeFileSync(join(out, "summary.json"), JSON.stringify({ ...summaryIn(out), version: 99 }));
    const claim = () => OutputFolder.claim({ command: "forecast", out, writes: () => false, ...request }, {});
    expect(claim).toThrow("summary.json of format version 99, but this mm5ad reads version 1");
    expect(readdirSync(out)).toEqual(readdirSync(sample("forecast")));
  });
});
