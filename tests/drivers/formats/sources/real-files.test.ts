import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { openSources } from "../../../../drivers/formats/sources/open-sources.js";
import { describeWithShared, sharedPath } from "../../../support/shared-data.js";
import { describeWith, expectClose, pointsAt, pointsOf, RADIANS } from "./support.js";

const open = (name) => openSources([sharedPath("data", name)]);

describeWithShared("real files", () => {
  describeWith("grib_get_data", "against ecCodes", () => {
    test("ECMWF's GRIB 1 and its netCDF-4 copy", async () => {
      const { points, values } = pointsOf(sharedPath("data/joachim/joachim.grib"), "shortName=z,level=300,step=18");
      const kept = values.map((_, n) => n).filter((n) => points.latitudes[n] >= 20);
      const north = pointsAt(...kept.map((n) => [points.latitudes[n], points.longitudes[n]]));
      for (const name of ["joachim.grib", "joachim-pressure-levels.nc"]) {
        const heights = (await open(`joachim/${name}`)).sample(
          "height",
          { time: Date.UTC(2011, 11, 15, 18), pressure: 30000 },
          north,
        );
        expectClose(
          heights,
          kept.map((n) => values[n] / 9.80665),
          1e-3,
        );
      }
    });

    test("NAM's winds, two to a message, are turned from its Lambert grid", async () => {
      const name = "samples/nam-2018-09-17.grib2";
      const [u, v] = ["u", "v"].map((part) => pointsOf(sharedPath("data", name), `shortName=${part},level=250`));
      const { east, north } = (await open(name)).wind({ pressure: 25000 }, u.points);
      const angles = u.points.longitudes.map((longitude) => Math.sin(25 * RADIANS) * (longitude - 265) * RADIANS);
      expectClose(
        east,
        angles.map((a, n) => u.values[n] * Math.cos(a) + v.values[n] * Math.sin(a)),
        1e-3,
      );
      expectClose(
        north,
        angles.map((a, n) => v.values[n] * Math.cos(a) - u.values[n] * Math.sin(a)),
        1e-3,
      );
    });
  });

  describeWith("ncdump", "against ncdump", () => {
    test("GFS from THREDDS", async () => {
      const name = "samples/gfs-2010-10-26.nc";
      const names = ["lat", "lon", "isobaric5", "Relative_humidity_isobaric"];
      const dump = String(execFileSync("ncdump", ["-v", names.join(), sharedPath("data", name)])).split("data:")[1];
      const [lats, lons, levels, stored] = names.map((each) =>
        new RegExp(` ${each} =([^;]*)`).exec(dump)[1].split(",").map(Number),
      );
      const points = pointsAt(...lats.flatMap((lat) => lons.map((lon) => [lat, lon - 360])));
      const sources = await open(name);
      const values = sources.sample(
        "relativeHumidity",
        { time: Date.UTC(2010, 9, 26, 12), pressure: levels.at(-1) },
        points,
      );
      expectClose(values, stored.slice(-values.length), 1e-10);
      expect(["temperature2m", "u10m", "seaLevelPressure"].filter((quantity) => !sources.has(quantity))).toEqual([]);
    });
  });

  test("relief and land mask", async () => {
    const tibetAndPacific = { ...pointsAt([33, 88], [0, -150]), cellSize: 120e3 };
    const heights = (await open("static/etopo20.cdf")).sample("terrain", {}, tibetAndPacific, { atLeast: 0 });
    expect([...heights].map((height) => Math.round(height / 1000))).toEqual([5, 0]);
    expectClose((await open("static/landsea.nc")).sample("landFraction", {}, tibetAndPacific), [1, 0], 1e-9);
  });
});
