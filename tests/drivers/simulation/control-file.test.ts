import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { Vector } from "../../../drivers/algebra/vector.js";
import { OutputFolder } from "../../../drivers/commands/run/output-folder.js";
import { startingControl } from "../../../drivers/commands/run/starting-control.js";
import { createMm5Output } from "../../../drivers/formats/mm5/output.js";
import { createNetcdf, netcdfTimes, readNetcdf } from "../../../drivers/formats/netcdf/writer.js";
import { readFieldsAt, readHeldTimes } from "../../../drivers/formats/stored-fields.js";
import { readControlFile, writeControlFile } from "../../../drivers/simulation/control-file.js";
import { createModel } from "../../../drivers/simulation/bind-model.js";
import { settingsFor, smallStorm } from "../../model/support.js";
import { enter, workFolder } from "../../support/command.js";
import { JOACHIM_DRY, open } from "../../support/runs.js";
import { describeWithShared } from "../../support/shared-data.js";

async function runOn(weatherCase, ...set) {
  const settings = settingsFor(weatherCase, ...set);
  return { options: {}, weatherCase, settings, model: await createModel(weatherCase, settings, { backend: "native" }) };
}

const storm = smallStorm({ hours: 12 });
const run = await runOn(storm, "IMOIST=2");
const { control, fieldLayout, controlLayout, outputLayout } = run.model;
const changed = control.map((value, at) => value + 1e-3 * (1 + Math.sin(at)));
const EVERYTHING = { boundaries: true, parameters: true };
const sameValues = (a, b) => a.length === b.length && a.every((value, at) => value === b[at]);
const same = (a, b) => sameValues(a.data, b.data);

async function written(vector, options, path = join(workFolder(), "LAST.nc")) {
  await writeControlFile(path, run, vector, { title: "A test", ...options });
  return path;
}

/** Every value at a time is its number of seconds. */
function fill(writer, ...times) {
  for (const seconds of times) writer.append(seconds, new Vector(outputLayout).map(() => seconds).fields(outputLayout));
  return writer;
}

describe("a control file", () => {
  test("gives back every bit, and leaves the case's values for what it lacks", async () => {
    expect(same(await readControlFile(await written(changed, EVERYTHING), run), changed)).toBe(true);
    const mixed = control.map((value, at) => (at < fieldLayout.size ? changed.data[at] : value));
    expect(same(await readControlFile(await written(changed), run), mixed)).toBe(true);
  });

  test("has the tendencies where the case has them", async () => {
    const { tendencies } = await readNetcdf(await written(control, EVERYTHING));
    for (const key of ["u", "t"]) {
      const expected = storm.boundaries.flatMap(({ tendency }) => [...tendency[key].data]);
      expect(sameValues(tendencies[key.toUpperCase()].data, expected)).toBe(true);
    }
  });

  test("serves other physics and shorter boundaries", async () => {
    const dry = await runOn(smallStorm({ hours: 6 }), "IDRY=1", "IBLTYP=0");
    const found = await readControlFile(await written(changed, EVERYTHING), dry);
    for (const name of ["T", "U_TENDENCY"]) {
      const values = found.values(name);
      expect(sameValues(values, changed.values(name).subarray(0, values.length))).toBe(true);
    }
  });

  test("loses its negative water", async () => {
    const found = await readControlFile(await written(control.map(() => -1)), run);
    expect(["Q", "CLW", "RNW", "U"].map((name) => found.values(name)[7])).toEqual([0, 0, 0, -1]);
  });

  const { domain } = storm;
  const shifted = (field, by) => ({ ...field, data: field.data.map((value) => value + by) });
  test.each([
    [{ domain: { ...domain, nz: 7 } }, "its grid is 14 x 17 x 6, but the case's is 14 x 17 x 7"],
    [{ domain: { ...domain, longitudeCross: shifted(domain.longitudeCross, 1) } }, "its grid lies elsewhere"],
    [{ domain: { ...domain, sigma: domain.sigma.map(Math.sqrt) } }, "sigma levels"],
    [{ domain: { ...domain, pStar: shifted(domain.pStar, 500) } }, "terrain"],
    [{ start: new Date("2000-03-02T00:00Z") }, "has no fields for 2000-03-02 00:00:00; it holds 2000-03-01 00:00:00"],
    [{ boundaries: [{ end: 3600 }] }, "boundary intervals"],
  ])("of another case is refused: %#", async (change, message) => {
    const other = { ...run, weatherCase: { ...storm, ...change } };
    await expect(readControlFile(await written(control, EVERYTHING), other)).rejects.toThrow(message);
  });

  test("of a gradient is no initial state", async () => {
    const path = await written(control, { gradientOf: { name: "J", units: "K" } });
    await expect(readControlFile(path, run)).rejects.toThrow("holds a gradient");
  });
});

test("IFWDRUN takes the case folder's LAST.nc, else that of a finished 4D-Var of the case", async () => {
  enter(workFolder());
  const forward = { ...run, settings: { ...run.settings, IFWDRUN: 1 }, options: { case: "storm" } };
  const leave = (status, name) => {
    const summary = { command: "4dvar", status, case: { name, start: storm.start, ny: 14, nx: 17, nz: 6 } };
    return written(changed, {}, OutputFolder.claim({ command: "4dvar", writes: () => false }, summary).file("LAST.nc"));
  };
  await expect(startingControl(forward)).rejects.toThrow("--initial");
  const finished = await leave("done", storm.name);
  await leave("running", storm.name);
  await leave("done", "another");
  expect((await startingControl(forward)).file).toBe(finished);
  const beside = await written(changed, {}, join("storm", "LAST.nc"));
  expect((await startingControl(forward)).file).toBe(beside);
  expect((await startingControl(forward, finished)).file).toBe(finished);
  expect((await startingControl(run)).control).toBe(control);
});

test.each([
  ["netCDF", (path) => createNetcdf(path, storm, { title: "A test" })],
  ["MM5 output", (path) => createMm5Output(path, storm, run.settings)],
])("fields in %s are found by their dates", async (_, create) => {
  const path = join(workFolder(), "file");
  fill(await create(path), 0, 3600, 7200).close();
  const later = { ...storm, start: new Date(storm.start.getTime() + 3600_000) };
  const vectors = await readFieldsAt(path, later, outputLayout, [3600, 0]);
  expect(vectors.map((vector) => [...new Set(vector.data)])).toEqual([[7200], [3600]]);
  expect((await readHeldTimes(path, later, [0, 1800])).map(({ seconds }) => seconds)).toEqual([0]);
  await expect(readFieldsAt(path, later, fieldLayout, [1800])).rejects.toThrow("no fields for 2000-03-01 01:30:00");
});

test("a file that is still being written can be published", async () => {
  const path = join(workFolder(), "forecast.nc");
  const writer = fill(await createNetcdf(path, storm, { title: "A test" }), 0, 60);
  writer.publish();
  fill(writer, 120).discard();
  const found = [];
  for await (const { seconds, fields } of netcdfTimes(path)) found.push(seconds, fields.T.data[0]);
  expect(found).toEqual([0, 0, 60, 60]);
});

describe("every kind of netCDF file", () => {
  async function everyKind() {
    const forecast = join(workFolder(), "forecast.nc");
    const writer = fill(await createNetcdf(forecast, storm, { title: "A test" }), 0, 5400);
    writer.publish();
    writer.discard();
    const gradientOf = { name: "J", units: "K" };
    return [forecast, await written(control), await written(control, { ...EVERYTHING, gradientOf })];
  }
  const output = (program, ...args) => {
    const { status, stdout, stderr } = spawnSync(program, args, { encoding: "utf8", maxBuffer: 1e8 });
    expect([status, stderr]).toEqual([0, ""]);
    return stdout;
  };

  test.skipIf(spawnSync("ncdump").error)("is read by ncdump", async () => {
    const dumps = (await everyKind()).map((path) => output("ncdump", "-t", path));
    for (const dump of dumps) expect(dump).not.toContain("phony");
    expect(dumps[0]).toContain('time = "2000-03-01", "2000-03-01 01:30"');
    expect(dumps[2]).toContain("double U_TENDENCY(interval, level, y_dot, x_dot)");
    expect(dumps[2]).toContain('interval = "2000-03-01", "2000-03-01 06"');
  });

  const HAS_XARRAY = "import importlib.util as u; assert u.find_spec('xarray')";
  const python = ["python3", "/usr/bin/python3"].find((name) => spawnSync(name, ["-c", HAS_XARRAY]).status === 0);
  const DESCRIBE = `
import json, sys, xarray
def describe(data):
    variables = {name: [v.attrs.get("units"), sorted(v.coords)] for name, v in data.data_vars.items()}
    dates = {name: [str(t)[:16] for t in v.values] for name, v in data.variables.items() if v.dtype.kind == "M"}
    return {"variables": variables, "dates": dates, "T": float(data["T"][-1, 2, 3, 4])}
print(json.dumps([describe(xarray.load_dataset(path, decode_coords="all")) for path in sys.argv[1:]]))`;

  test.skipIf(!python)("is decoded by xarray", async () => {
    const files = JSON.parse(output(python, "-c", DESCRIBE, ...(await everyKind())));
    const [forecast, analysis, gradient] = files;
    for (const { variables } of files) {
      for (const name in variables) if (name !== "interval_end") expect(variables[name][0], name).toBeTruthy();
      expect(variables.U[1]).toEqual(["LATITDOT", "LONGIDOT", "level", "projection", "time", "x_dot", "y_dot"]);
      expect(variables.W[1]).toEqual(["LATITCRS", "LONGICRS", "level_w", "projection", "time", "x", "y"]);
    }
    expect(forecast).toMatchObject({ dates: { time: ["2000-03-01T00:00", "2000-03-01T01:30"] }, T: 5400 });
    expect(analysis.T).toBe(storm.initial.t.get(2, 3, 4));
    expect(gradient.dates.interval_end).toEqual(["2000-03-01T06:00", "2000-03-01T12:00"]);
    expect(gradient.variables.U_TENDENCY[0]).toBe("s2 K m-1");
    for (const { name } of controlLayout.parts) expect(gradient.variables).toHaveProperty(name);
  });
});

describeWithShared("MM5's own input", () => {
  test("serves as an initial state", async () => {
    const joachim = await open(JOACHIM_DRY);
    const read = (name) => readControlFile(join(JOACHIM_DRY.case, name), joachim);
    expect(same(await read("MMINPUT_DOMAIN1"), joachim.model.control)).toBe(true);
    expect(same(await read("dry-perturbed.mminput"), joachim.model.control)).toBe(false);
  });
});
