import { readMm5Output } from "../../support/outputs.js";
import { spawnSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import * as hdf5 from "h5wasm/node";
import { describe, expect, test } from "vitest";
import { field2 } from "../../../drivers/cases/fields.js";
import { idealisedStorm } from "../../../drivers/cases/idealised-storm.js";
import { loadCase } from "../../../drivers/formats/load-case.js";
import { writeFileAtomically } from "../../../drivers/common/files/atomic-file.js";
import { createMm5Output } from "../../../drivers/formats/mm5/output.js";
import { gridded, readMm5File } from "../../../drivers/formats/mm5/reader.js";
import { createNetcdf, readNetcdf } from "../../../drivers/formats/netcdf/writer.js";
import { quotientUnits } from "../../../drivers/common/units.js";
import { loadSettings } from "../../../drivers/simulation/settings/settings.js";
import { relativeError } from "./mm5-files.js";
import { workFolder } from "../../support/command.js";
import { describeWithShared, sharedPath } from "../../support/shared-data.js";

const storm = idealisedStorm({ ny: 12, nx: 14, nz: 4, spacing: 240e3, hours: 6 });
const rain = field2([11, 13], (y, x) => y + x / 100);
const named = ({ u, w, t }) => ({ U: u, W: w, T: t, RAIN_NON: rain });
const times = [named(storm.initial), named(storm.boundaries[0].tendency)];

function writeAll(writer) {
  times.forEach((fields, n) => writer.append(5400 * n, fields));
  writer.close();
}

const netcdf = (options) => (path) => createNetcdf(path, storm, { title: "A test", ...options });
const readTimes = async (path) => (await readNetcdf(path)).times;

describe.each([
  ["netCDF", netcdf(), readTimes, 0],
  ["single-precision netCDF", netcdf({ precision: "single" }), readTimes, 1e-7],
  ["MM5 output", (path) => createMm5Output(path, storm, loadSettings({}, storm)), readMm5Output, 1e-7],
])("%s", (_, create, read, tolerance) => {
  test("gives back what was written", async () => {
    const path = join(workFolder(), "new folder é", "file");
    writeAll(await create(path));
    const found = await read(path);
    expect(found.map(({ seconds }) => seconds)).toEqual([0, 5400]);
    times.forEach((fields, n) => {
      for (const name in fields)
        expect(relativeError(found[n].fields[name], fields[name])).toBeLessThanOrEqual(tolerance);
    });
  });

  test("leaves an older file alone, and nothing else behind, unless it is closed", async () => {
    const folder = workFolder();
    writeFileSync(join(folder, "file"), "older");
    const writer = await create(join(folder, "file"));
    writer.append(0, times[0]);
    writer.discard();
    expect(readdirSync(folder)).toEqual(["file"]);
    expect(readFileSync(join(folder, "file"), "utf8")).toBe("older");
  });
});

describe("netCDF", () => {
  async function written(options) {
    const path = join(workFolder(), "file.nc");
    writeAll(await netcdf(options)(path));
    return path;
  }

  test("keeps global attributes", async () => {
    const { attributes } = await readNetcdf(await written({ attributes: { cost: 0.1, note: "été" } }));
    expect(attributes).toMatchObject({ cost: 0.1, note: "été", Conventions: "CF-1.8", mm5ad_format_version: 1 });
  });

  test.skipIf(spawnSync("ncdump").error)("is understood by ncdump", async () => {
    const path = await written({ gradientOf: { name: "J", units: "K" } });
    const { stdout } = spawnSync("ncdump", ["-t", "-v", "time", path], { encoding: "utf8" });
    expect(stdout).toContain("double U(time, level, y_dot, x_dot)");
    expect(stdout).toContain("double W(time, level_w, y, x)");
    expect(stdout).toContain('U:units = "K s m-1"');
    expect(stdout).toContain('projection:grid_mapping_name = "lambert_conformal_conic"');
    expect(stdout).toContain('time = "2000-03-01", "2000-03-01 01:30"');
  });

  test("of another version, of another kind or cut short is refused", async () => {
    const path = await written();
    const file = new hdf5.File(path, "a");
    file.delete_attribute("mm5ad_format_version");
    file.create_attribute("mm5ad_format_version", 2);
    file.close();
    await expect(readNetcdf(path)).rejects.toThrow(/file.nc: has format version 2/);
    truncateSync(path, 5000);
    await expect(readNetcdf(path)).rejects.toThrow(/file.nc: is truncated or damaged/);
    writeFileSync(path, "text");
    await expect(readNetcdf(path)).rejects.toThrow(/file.nc: is not a netCDF-4 file/);
  });

  test("units of derivatives are reduced", () => {
    expect(quotientUnits("K", "K")).toBe("1");
    expect(quotientUnits("1", "Pa")).toBe("Pa-1");
    expect(quotientUnits("m2 s-2", "m s-1")).toBe("m s-1");
    expect(quotientUnits("K", "kg kg-1")).toBe("K");
  });
});

test("a file that cannot be put in place is reported, and leaves nothing behind", () => {
  const folder = workFolder();
  mkdirSync(join(folder, "taken"));
  expect(() => writeFileAtomically(join(folder, "taken"), "text")).toThrow(/taken: cannot write: it is a folder/);
  expect(readdirSync(folder)).toEqual(["taken"]);
});

describeWithShared("MM5 output beside MM5's own", () => {
  test("has the same header entries, labels and stored values", () => {
    const [folder, path] = [sharedPath("data/joachim/coarse"), join(workFolder(), "MMOUT_DOMAIN1")];
    const joachim = loadCase(folder);
    const [, { seconds, fields }] = readMm5Output(join(folder, "standard.mmout"));
    const writer = createMm5Output(path, joachim, loadSettings({ namelist: join(folder, "dry.mmlif") }, joachim));
    writer.append(seconds, { ...named({ u: fields.U, w: fields.W, t: fields.T }), RAIN_NON: fields.RAIN_NON });
    writer.close();

    const [ours, dry, moist] = [path, join(folder, "dry.mmout"), join(folder, "standard.mmout")].map((file) =>
      readMm5File(file, "model output"),
    );
    for (const section of [1, 2, 5, 11, 12, 13]) {
      for (let index = 1; index <= 16; index++) {
        for (const kind of ["integer", "real"]) {
          const [value, theirs] = [ours, dry].map(({ header }) => header[kind](index, section));
          if (value !== -999) expect(value, `${kind} ${index}, ${section}`).toBeCloseTo(theirs, 5);
        }
      }
    }
    for (const name of ["U", "W", "T", "RAIN NON", "LAND USE", "CORIOLIS"]) {
      const [field, theirs] = [ours.times[0].get(name), moist.times[1].get(name)];
      expect({ ...field, values: null }).toEqual({ ...theirs, values: null });
      expect(relativeError(gridded(ours, field), gridded(moist, theirs))).toBeLessThan(1e-7);
    }
  });
});
