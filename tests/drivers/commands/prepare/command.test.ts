import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { mm5adHere, workFolder } from "../../../support/command.js";
import { FIXED, prepared, pressureAtHeight, range, steadyFlow, SURFACE, UPPER, words, writeData } from "./support.js";

/** The Bay of Biscay and the land east of it. */
const REGION = { latitude: range(38, 54, 2), longitude: range(-16, 12, 2) };
const SMALL = "--spacing 100 --size 13x15 --levels 5";
const PLATEAU = 800;

async function folderWith(files) {
  const folder = workFolder();
  for (const [name, variables] of Object.entries(files)) await writeData(join(folder, name), variables, REGION);
  return folder;
}

test("bare data make a case with no options, and each fallback is told and listed", async () => {
  const folder = await folderWith({ "air.nc": steadyFlow(10) });
  const { domain, surface, summary, stderr } = await prepared(folder, ["air.nc"]);
  expect(readdirSync(join(folder, "case")).sort()).toEqual([...summary.files, "summary.json"].sort());
  expect(summary).toMatchObject({ status: "done", settings: { TIMAX: 360 }, options: { centre: "46N,2W", top: 100 } });
  for (const topic of [/no terrain/, /no land mask/, /sea temperature/, /no humidity/]) {
    expect(summary.fallbacks).toContainEqual(expect.stringMatching(topic));
  }
  for (const note of summary.fallbacks) expect(stderr).toContain(note);
  const row = domain.ny >> 1;
  expect([surface.landUse.get(row, 0), surface.landUse.get(row, (3 * domain.nx) >> 2)]).toEqual([7, 2]);
  expect(readFileSync(join(folder, "case/report.html"), "utf8")).toContain('data-drawing="explorer"');
});

test("separate files give terrain without depths, the land mask and the sea temperature", async () => {
  const isLand = ({ longitude }) => longitude >= 0;
  const folder = await folderWith({
    "air.nc": steadyFlow(10),
    "relief.nc": { Band1: ["", "m", FIXED, (at) => (isLand(at) ? PLATEAU : -4000)] },
    "mask.nc": { mask: ["land_binary_mask", "1", FIXED, (at) => Number(isLand(at))] },
    "sea.nc": { water: ["", "degC", FIXED, (at) => (isLand(at) ? NaN : 12)] },
  });
  const options = `${SMALL} --terrain relief.nc --land-mask mask.nc --sea-temperature sea.nc`;
  const { domain, surface, summary } = await prepared(folder, ["air.nc"], options);
  expect(Math.min(...domain.terrain.data)).toBe(0);
  expect([domain.terrain.get(6, 4), domain.terrain.get(6, 13)]).toEqual([0, PLATEAU]);
  expect(surface.groundTemperature.get(6, 4)).toBeCloseTo(285.15, 4);
  expect(summary.origins.terrain).toMatch(/Band1.*relief.nc/);
  expect(summary.fallbacks.join()).not.toMatch(/no terrain|no land mask|without a sea temperature/);
});

test("surface pressure and heights give the terrain that the data lack", async () => {
  const sp = ["surface_air_pressure", "Pa", SURFACE, () => pressureAtHeight(PLATEAU)];
  const { domain } = await prepared(await folderWith({ "air.nc": { ...steadyFlow(0), sp } }), ["air.nc"], SMALL);
  expect(Math.abs(domain.terrain.get(6, 13) - PLATEAU)).toBeLessThan(2);
});

test("a fast jet shortens the time step", async () => {
  const stepFor = async (speed) => {
    const u = ["eastward_wind", "m s-1", UPPER, ({ time, level }) => (time > 0 && level === 300 ? speed : 0)];
    const v = ["northward_wind", ...u.slice(1)];
    const folder = await folderWith({ "air.nc": { ...steadyFlow(0), u, v } });
    return (await prepared(folder, ["air.nc"], SMALL)).summary.settings.TISTEP;
  };
  expect([await stepFor(30), await stepFor(120)]).toEqual([300, 240]);
});

test("bad input gets one message, and leaves nothing", async () => {
  const { t, gh, u, v } = steadyFlow(10);
  const sp = ["surface_air_pressure", "Pa", SURFACE, () => 80000];
  const folder = await folderWith({ "air.nc": { t, gh, u, v }, "calm.nc": { t, gh }, "high.nc": { t, u, v, sp } });
  writeFileSync(join(folder, "notes.txt"), "These are not weather data at all.");
  for (const [line, cause] of [
    ["absent.nc", /absent.nc: cannot read/],
    ["notes.txt", /notes.txt/],
    ["calm.nc", /calm.nc: found no u/],
    ["high.nc", /high ground.*--terrain/],
    ["air.nc --centre 20S,100E", /lies outside .*air.nc/],
    ["air.nc --spacing 120 --size 60x60", /reaches outside .*air.nc.*would fit/],
    ["air.nc --top 50", /reaches only 100 hPa/],
    ["air.nc --hours 12", /2 times from 2020-01-01T00:00/],
    ["air.nc --hours 6 --end 2020-01-01T06", /cannot be used with/],
    ["air.nc --terrain calm.nc", /calm.nc/],
  ]) {
    const { status, stderr } = await mm5adHere(folder, "prepare", ...words(line), "--out", "case");
    expect([status, stderr.match(/^error: /gm).length], line).toEqual([2, 1]);
    expect(stderr).toMatch(cause);
    expect(existsSync(join(folder, "case"))).toBe(false);
  }
});

test("a case is replaced only on request, and never if it is someone else's", async () => {
  const folder = await folderWith({ "air.nc": steadyFlow(10) });
  const run = async (options) => (await mm5adHere(folder, ...words(`prepare air.nc ${SMALL} ${options}`))).status;
  const namelist = (name) => readFileSync(join(folder, name, "mmlif"), "utf8");
  expect(await run("--out case")).toBe(0);
  expect(await run("--out case --hours 3")).toBe(2);
  expect(await run("--out case --hours 99 --overwrite")).toBe(2);
  expect(namelist("case")).toContain("TIMAX = 360");
  expect(await run("--out case --hours 3 --overwrite")).toBe(0);
  expect(namelist("case")).toContain("TIMAX = 180");

  mkdirSync(join(folder, "mine"));
  writeFileSync(join(folder, "mine/mmlif"), "mine");
  expect(await run("--out mine --overwrite")).toBe(2);
  expect(namelist("mine")).toBe("mine");
});
