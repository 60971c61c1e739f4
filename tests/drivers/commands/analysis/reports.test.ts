import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { rms } from "../../../../drivers/algebra/arrays.js";
import { loadOperators } from "../../../../drivers/assimilation/observations/operators.js";
import { assimilate, fieldsIn } from "./support.js";
import { analyse } from "../../../../drivers/assimilation/pose.js";
import { workFolder } from "../../../support/command.js";
import { over, writeReports } from "./reports.js";

async function withReports(times) {
  const folder = workFolder();
  const reports = await writeReports(folder, times);
  const out = join(folder, "out");
  const options = { observations: [reports.path], overwrite: true };
  const threeD = (set) => assimilate(out, set, { ...options, method: "3dvar" });
  return { ...reports, out, threeD, fourD: (set, more) => assimilate(out, set, { ...options, ...more }) };
}

describe("an analysis of reports", () => {
  test("comes nearer the truth, and counts what it rejects", async () => {
    const { run, truth, observations } = await withReports([0, 15, 30]);
    const wild = { ...observations[2], station: "wild", value: observations[2].value + 60 };
    const late = over(run, 5, 5, 200, { kind: "u", pressure: 50_000, value: 10 });
    const errorOf = (control) => rms(control.minus(truth).values("U"));
    const reports = { observations: [...observations, wild, late], operators: await loadOperators(run) };
    for (const method of ["3dvar", "4dvar"]) {
      const settings = { ...run.settings, ITREND: 8 };
      const analysis = analyse({ ...run, settings }, { method, reports, window: 10 });
      const { control, iterations } = analysis;
      const { screening } = analysis.reports;
      expect(Object.keys(iterations[0].terms)).toEqual(["background", "u", "v", "temperature", "precipitableWater"]);
      expect(screening.rejected.find(({ observation }) => observation.station === "wild").reason).toMatch(/background/);
      expect(screening.rejected.find(({ observation }) => observation === late).reason).toMatch(/window/);
      expect(errorOf(control)).toBeLessThan(0.9 * errorOf(run.model.control));
    }
  });

  test("has the right gradient, with a parameter and balanced weights", async () => {
    const { fourD } = await withReports([0, 20]);
    const summary = await fourD(["IFVERIGR=1", "ICOEFFNT=0", "ESTIMATE=BULK_DRAG_FACTOR"]);
    expect(summary.status).toBe("done");
  });

  test("3dvar writes its files, and the settings choose kinds, times and weights", async () => {
    const { threeD, out } = await withReports([0, 60]);
    const plain = await threeD(["ITREND=1"]);
    expect(plain.files).toEqual(expect.arrayContaining(["ITER.0001.nc", "GRAD.0001.nc", "LAST.nc", "feedback.csv"]));
    expect(plain.misfit.analysis).toBeLessThan(plain.misfit.background);
    expect(readFileSync(join(out, "report.html"), "utf8")).toContain("Increments");
    const { terms } = plain.iterations[0];

    const weighed = await threeD(["ITREND=0", "WEIGHT2=4"]);
    expect(weighed.iterations[0].terms.precipitableWater).toBeCloseTo(4 * terms.precipitableWater, 9);
    const balanced = await threeD(["ITREND=0", "ICOEFFNT=0"]);
    expect(balanced.iterations[0].terms.precipitableWater).toBeCloseTo(terms.u + terms.v + terms.temperature, 9);
    const narrowed = await threeD(["ITREND=0", "OBSTIME2=50", "NOT_VV=T"]);
    expect(narrowed.observations.rejected).toEqual({ "not at a time of OBSTIME2": 9, "left out by NOT_VV": 36 });
  });

  test("resumes to the bit, and only with the same observations", async () => {
    const { fourD, out } = await withReports([0, 20]);
    const whole = await fourD(["ITREND=2"]);
    const analysis = await fieldsIn(out, "LAST.nc");
    await fourD(["ITREND=1"]);
    expect((await fourD(["ITREND=2", "RESTART=T"], { overwrite: false })).iterations).toEqual(whole.iterations);
    expect((await fieldsIn(out, "LAST.nc")).T.data).toEqual(analysis.T.data);
    const { path } = await writeReports(workFolder(), [0, 10]);
    await expect(fourD(["RESTART=T"], { observations: [path] })).rejects.toThrow(/not the same observations/);
  });

  test("INCREMENTAL = T takes outer loops, which resume too", async () => {
    const { fourD } = await withReports([0, 20]);
    const set = ["INCREMENTAL=T", "INNER_LOOPS=3", "INNER_TOL=0"];
    const whole = await fourD([...set, "OUTER_LOOPS=2"]);
    expect(whole.stopped).toBe("OUTER_LOOPS reached");
    expect(whole.iterations[1].innerIterations).toBe(3);
    await fourD([...set, "OUTER_LOOPS=1"]);
    expect((await fourD([...set, "OUTER_LOOPS=2", "RESTART=T"])).iterations).toEqual(whole.iterations);
  });

  test("refuses by name what does not go together, and writes nothing", async () => {
    const { fourD, threeD, out } = await withReports([60, 48]);
    await expect(fourD(["WINDOW=24"])).rejects.toThrow(
      /No observation is left.*outside the window.*is \S+ 00:00 to \S+ 00:24, .* from \S+ 00:48 to \S+ 01:00/s,
    );
    await expect(threeD(["WINDOW=24"])).rejects.toThrow(/window is \S+ 23:48 to \S+ 00:12/);
    await expect(fourD(["WINDOW=720", "CYCLES=9"])).rejects.toThrow(/WINDOW = 720 with CYCLES = 9 asks for/);
    await expect(fourD(["NCEP_WEIGHT=1"])).rejects.toThrow(/^NCEP_WEIGHT = 1/);
    await expect(fourD(["ICOEFFNT=0", "WEIGHT3=2"])).rejects.toThrow(/ignore WEIGHT3/);
    await expect(threeD(["ESTIMATE=CONF"])).rejects.toThrow(/^ESTIMATE = CONF is for 4dvar/);
    await expect(assimilate(out, ["TWIN_KINDS=rainfall"])).rejects.toThrow(/rainfall needs times in OBSTIME3/);
    expect(existsSync(out)).toBe(false);
  });
});

test("a twin experiment observes the indirect kinds, and balances their terms", async () => {
  const set = ["OBSTIME=0,24", "OBSTIME2=24", "OBSTIME3=12", "TWIN_KINDS=refractivity,RADIALVELOCITY", "ICOEFFNT=0"];
  const { iterations } = await assimilate(workFolder(), [...set, "ITREND=3"]);
  const [first, last] = [iterations[0].terms, iterations[3].terms];
  for (const kind of ["refractivity", "radialVelocity"]) {
    expect(first[kind] / first.observations).toBeCloseTo(1, 9);
    expect(last[kind]).toBeLessThan(first[kind] / 2);
  }
});
