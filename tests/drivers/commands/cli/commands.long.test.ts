import { readMm5Output } from "../../../support/outputs.js";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { readNetcdf } from "../../../../drivers/formats/netcdf/writer.js";
import { mm5ad, mm5adHere, summaryIn, workFolder } from "../../../support/command.js";
import { JOACHIM_DRY } from "../../../support/runs.js";
import { describeWithShared } from "../../../support/shared-data.js";

const STACK_FRAME = /^\s+at /m;

async function succeed(folder, ...args) {
  const result = await mm5adHere(folder, ...args);
  expect(result.status, result.stderr).toBe(0);
  return result;
}

test.each([[[]], [["check"]], [["forecast"]], [["sensitivity"]], [["4dvar"]]])(
  "the help of %j has examples",
  async (command) => {
    expect((await succeed(workFolder(), ...command, "--help")).stdout).toContain("Examples:");
  },
);

test.each([
  ["hindcast", "hindcast"],
  ["forecast --threads 0", "--threads"],
  ["4dvar --memory lots", "--memory"],
  ["4dvar --memory 1M", "the least is"],
  ["4dvar --scratch /dev/null/spill", "--scratch"],
  ["forecast --backend gpu", "--backend"],
  ["forecast --case nowhere", "nowhere"],
  ["4dvar --set OBSTIME=0,61", "OBSTIME"],
  ["4dvar --set OBSTIME=0,6000", "boundaries"],
])("%s is refused by name, and writes nothing", async (line, name) => {
  const folder = workFolder();
  const { status, stderr } = await mm5adHere(folder, ...line.split(" "));
  expect(status).toBe(2);
  expect(stderr).toContain(name);
  expect(stderr).not.toMatch(STACK_FRAME);
  expect(readdirSync(folder)).toEqual([]);
});

test("the process exits with the command's status", async () => {
  const [refused, done] = await Promise.all([mm5ad(workFolder(), "hindcast"), mm5ad(workFolder(), "--help")]);
  expect(refused).toMatchObject({ status: 2, stdout: "", stderr: expect.stringContaining("hindcast") });
  expect(done).toMatchObject({ status: 0, stdout: expect.stringContaining("Examples:"), stderr: "" });
});

describe("forecast", () => {
  test("writes both formats every TAPFRQ, and a second run gets its own folder", async () => {
    const folder = workFolder();
    await succeed(folder, "forecast", "--set", "TIMAX=60", "--set", "TAPFRQ=30", "--format", "mm5");
    const { stdout } = await succeed(folder, "forecast", "--set", "TIMAX=6");
    expect(stdout).toContain(join("out", "forecast-2", "report.html"));

    const out = join(folder, "out", "forecast");
    const { times } = await readNetcdf(join(out, "forecast.nc"));
    expect(times.map(({ seconds }) => seconds)).toEqual([0, 1800, 3600]);
    expect(readMm5Output(join(out, "MMOUT_DOMAIN1"))[2].fields.T.get(5, 9, 9)).toBeCloseTo(
      times[2].fields.T.get(5, 9, 9),
      4,
    );
    expect(summaryIn(out)).toMatchObject({ status: "done", settings: { TIMAX: 60, TISTEP: 360 } });
  });

  test("stops when it becomes unstable", async () => {
    const folder = workFolder();
    const { status, stderr } = await mm5adHere(folder, "forecast", "--set", "TISTEP=3600", "--out", ".");
    expect(status).toBe(1);
    expect(stderr).toMatch(/unstable at step \d+[^]*TISTEP=360/);
    expect(summaryIn(folder).status).toBe("failed");
    expect(readdirSync(folder).sort()).toEqual(["forecast.nc", "report.html", "summary.json"]);
  });
});

test("check passes on the idealised storm", async () => {
  const folder = workFolder();
  await succeed(folder, "check", "--out", ".");
  const { adjoint, tangent } = summaryIn(folder);
  for (const name of ["U", "V", "W", "T", "PP"]) {
    expect(adjoint[name]).toBeGreaterThanOrEqual(13);
    expect(tangent[name]).toBeGreaterThanOrEqual(6);
  }
});

describe("4dvar", () => {
  test("writes each iterate and its gradient, and the last again", async () => {
    const folder = workFolder();
    await succeed(folder, "4dvar", "--set", "ITREND=2", "--set", "OBSTIME=0,30", "--out", ".");
    const { iterations, files } = summaryIn(folder);
    expect(iterations).toHaveLength(3);
    expect(iterations[2].cost).toBeLessThan(iterations[0].cost);
    expect(files.filter((name) => name !== "minimiser.restart")).toEqual([
      "ITER.0001.nc",
      "GRAD.0001.nc",
      "ITER.0002.nc",
      "GRAD.0002.nc",
      "LAST.nc",
      "report.html",
    ]);
    const last = await readNetcdf(join(folder, "LAST.nc"));
    expect(last.times[0].fields.T.data).toEqual(
      (await readNetcdf(join(folder, "ITER.0002.nc"))).times[0].fields.T.data,
    );
  });
});

describeWithShared("4dvar on Joachim", () => {
  test("cuts the cost by 5 orders and the gradient by 3 in 20 iterations", async () => {
    const folder = workFolder();
    await succeed(folder, "4dvar", "--case", JOACHIM_DRY.case, "--namelist", JOACHIM_DRY.namelist, "--out", ".");
    const { iterations, rmsError } = summaryIn(folder);
    expect(iterations).toHaveLength(21);
    expect(iterations[20].cost / iterations[0].cost).toBeLessThan(1e-5);
    expect(iterations[20].gradientNorm / iterations[0].gradientNorm).toBeLessThan(1e-3);
    for (const [name, least] of Object.entries({ U: 2, V: 2, T: 1 })) {
      expect(rmsError.guess[name]).toBeGreaterThan(least);
      expect(rmsError.analysis[name]).toBeLessThan(least / 50);
    }
  });
});
