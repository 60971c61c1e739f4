import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { loadCase } from "../../../../drivers/formats/load-case.js";
import { gridded, readMm5File } from "../../../../drivers/formats/mm5/reader.js";
import { largestDifference } from "../../formats/mm5-files.js";
import { mm5adHere, workFolder } from "../../../support/command.js";
import { describeWithShared, sharedPath } from "../../../support/shared-data.js";
import { errorsAt500 } from "./skill.js";
import { forecastOf, prepared, rmsDifference, steadyFlow, words, writeData } from "./support.js";

const data = (name) => sharedPath("data", name);
const STATIC = ["--terrain", data("static/etopo20.cdf"), "--land-mask", data("static/landsea.nc")];
const TERRAIN = data("samples/TERRAIN_DOMAIN1");
const hasEcCodes = spawnSync("grib_ls", ["-V"]).status === 0;
const readable = (...names) => names.filter((name) => hasEcCodes || !name.includes(".grib"));
const joachim = (folder, name, options) =>
  prepared(folder, [data(name), ...STATIC], `--centre 50N,7W --start 2011-12-15T12 ${options}`);

describeWithShared("preparing real data", () => {
  describe.each(readable("joachim/joachim.grib", "joachim/joachim-pressure-levels.nc"))("%s", (name) => {
    test("forecasts on the coarse grid within 10 % of MM5's errors", async () => {
      const folder = workFolder();
      const { domain } = await joachim(folder, name, "--spacing 120 --size 26x31 --levels 10 --hours 24");
      const { last, hours } = await forecastOf(folder, "--set TAPFRQ=1440");
      const errors = await errorsAt500(domain, last, data(name), "2011-12-16T12:00Z");
      expect(hours).toBe(24);
      expect(errors.temperature).toBeLessThan(1.1 * 1.32);
      expect(errors.wind).toBeLessThan(1.1 * 4.53);
    });
  });

  test("Joachim starts on the fine grid where MM5 does", async () => {
    const options = "--spacing 40 --size 76x91 --hours 6";
    const [ours, mm5] = [
      await joachim(workFolder(), "joachim/joachim-pressure-levels.nc", options),
      loadCase(data("joachim/fine")),
    ];
    expect(ours.summary.settings.TISTEP).toBe(120);
    expect(largestDifference(ours.domain.longitudeDot, mm5.domain.longitudeDot)).toBeLessThan(1e-4);
    expect(rmsDifference(ours.domain.terrain, mm5.domain.terrain)).toBeLessThan(15);
    for (const [field, most] of Object.entries({ u: 0.3, v: 0.3, t: 0.15, pp: 15 })) {
      expect(rmsDifference(ours.initial[field], mm5.initial[field]), field).toBeLessThan(most);
    }
  });

  test.each(readable("samples/gfs-2010-10-26.nc", "samples/nam-2018-09-17.grib2"))(
    "%s forecasts 12 h and passes the checks",
    async (name) => {
      const folder = workFolder();
      const { summary } = await prepared(folder, [data(name), ...STATIC], "--size 13x15 --levels 6 --hours 12");
      expect(summary.fallbacks.join()).toMatch(/boundaries stay fixed for 12 h/);
      expect((await forecastOf(folder, "--set TAPFRQ=720")).hours).toBe(12);
      const { status, stdout, stderr } = await mm5adHere(folder, ...words("check --case case --namelist case/mmlif"));
      expect(status, stdout + stderr).toBe(0);
    },
  );

  test("a TERRAIN file gives its own grid and terrain, or its land on another grid", async () => {
    const [own, other] = [workFolder(), workFolder()];
    const air = join(own, "air.nc");
    await writeData(air, steadyFlow(0), { time: [0], level: [1000, 700, 400] });
    const { domain } = await prepared(own, [air, "--terrain", TERRAIN], "--levels 3");
    const file = readMm5File(TERRAIN, "terrain");
    for (const [field, name, most] of [
      ["latitudeDot", "LATITDOT", 1e-4],
      ["longitudeDot", "LONGIDOT", 1e-4],
      ["latitudeCross", "LATITCRS", 1e-4],
      ["longitudeCross", "LONGICRS", 1e-4],
      ["mapFactorDot", "MAPFACDT", 1e-5],
      ["mapFactorCross", "MAPFACCR", 1e-5],
      ["terrain", "TERRAIN", 1e-9],
    ]) {
      expect(largestDifference(domain[field], gridded(file, file.times[0].get(name))), name).toBeLessThan(most);
    }

    const colorado = await prepared(other, [air, TERRAIN], "--centre 39N,106W --spacing 50 --size 12x12 --levels 3");
    expect(colorado.surface.landUseTable).toBe("USGS");
    expect(colorado.domain.terrain.get(5, 5)).toBeGreaterThan(2700);
  });

  test("a REGRID file keeps its grid, and refuses another", async () => {
    const [folder, regrid] = [workFolder(), data("joachim/coarse/REGRID_DOMAIN1")];
    const { status, stderr } = await mm5adHere(folder, "prepare", regrid, "--spacing", "60");
    expect([status, stderr]).toEqual([2, expect.stringMatching(/--spacing cannot be used/)]);
    const { initial, boundaries } = await prepared(folder, [regrid], "--levels 10 --hours 12");
    expect(boundaries).toHaveLength(2);
    expect(rmsDifference(initial.pp, loadCase(data("joachim/coarse")).initial.pp)).toBeLessThan(0.15);
  });
});
