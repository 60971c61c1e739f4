import { readFileSync, rmSync, statSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { field2, field3 } from "../../../drivers/cases/fields.js";
import { idealisedStorm } from "../../../drivers/cases/idealised-storm.js";
import { loadCase } from "../../../drivers/formats/load-case.js";
import { InputError } from "../../../drivers/common/errors.js";
import { readMm5File } from "../../../drivers/formats/mm5/reader.js";
import { workFolder } from "../../support/command.js";
import { describeWithShared, sharedPath } from "../../support/shared-data.js";
import { mm5Files, relativeError, toLittleEndian, writeFiles } from "./mm5-files.js";

const storm = idealisedStorm({ ny: 13, nx: 15, nz: 4, spacing: 240e3, hours: 12 });
const VARIABLES = ["u", "v", "w", "t", "q", "pp"];
const fieldOf = (file, name) => file.times[0].find((field) => field.name === name);

function makeNest({ integers, reals }) {
  Object.assign(integers, { "15,1": 1, "5,1": 21, "6,1": 31 });
  Object.assign(reals, { "1,1": 720e3, "10,1": 11, "11,1": 10 });
}

const without = (file, ...names) => (file.times[0] = file.times[0].filter(({ name }) => !names.includes(name)));
const scale = ({ values }, factor) => values.set(values.map((value) => factor * value));

function loadEdited(edit) {
  const files = mm5Files(storm);
  edit(files);
  return loadCase(writeFiles(workFolder(), files));
}

describe("a case in MM5's files", () => {
  test.each([
    ["big", undefined],
    ["little", toLittleEndian],
  ])("is read back from %s-endian files", (_, transform) => {
    const read = loadCase(writeFiles(workFolder(), mm5Files(storm), transform));
    expect(read.start).toEqual(storm.start);
    expect(read.domain.projection).toEqual(storm.domain.projection);
    expect(read.domain.reference).toEqual(storm.domain.reference);
    expect(read.domain.sigma).toEqual(storm.domain.sigma);
    expect(read.surface.landUse.data).toEqual(storm.surface.landUse.data);
    expect(read.boundaries.map(({ end }) => end)).toEqual([21600, 43200]);
    for (const name of VARIABLES) {
      expect(relativeError(read.initial[name], storm.initial[name])).toBeLessThan(2e-7);
      for (const part of ["value", "tendency"]) {
        expect(relativeError(read.boundaries[1][part][name], storm.boundaries[1][part][name])).toBeLessThan(2e-7);
      }
    }
  });

  test("may start partway through its boundary file", () => {
    const later = new Date(storm.start.getTime() + 8 * 3600e3);
    const { boundaries } = loadEdited(({ MMINPUT }) => MMINPUT.times[0].forEach((field) => (field.date = later)));
    const { value, tendency } = storm.boundaries[1];
    expect(boundaries.map(({ start, end }) => [start, end])).toEqual([[0, 4 * 3600]]);
    expect(boundaries[0].value.t.get(2, 6, 1)).toBeCloseTo(value.t.get(2, 6, 1) + 7200 * tendency.t.get(2, 6, 1), 4);
  });

  test("of a nest lies where its corner says", () => {
    const { domain } = loadEdited((files) => Object.values(files).forEach(makeNest));
    expect(domain.offset).toEqual({ y: 6 * 240e3, x: -6 * 720e3 + 7 * 240e3 });
  });

  test.each([
    [/MMINPUT_DOMAIN1: is an MM5 model output file, where a model input/, (f) => (f.MMINPUT.integers["1,1"] = 11)],
    [/MMINPUT_DOMAIN1: T is NaN at i = 2, j = 3, k = 1/, (f) => (fieldOf(f.MMINPUT, "T").values[27] = NaN)],
    [/MMINPUT_DOMAIN1: T holds 15, outside/, (f) => (fieldOf(f.MMINPUT, "T").values[0] = 15)],
    [/MMINPUT_DOMAIN1: has no field PP/, (f) => (fieldOf(f.MMINPUT, "PP").name = "P")],
    [/MMINPUT_DOMAIN1: U claims 90000 x 90000 x 4/, (f) => (fieldOf(f.MMINPUT, "U").extents = [9e4, 9e4, 4])],
    [/MMINPUT_DOMAIN1: SIGMAH is 4, but the grid needs 2000000000/, (f) => (f.MMINPUT.integers["12,5"] = 2e9)],
    [/MMINPUT_DOMAIN1: SIGMAH is not/, (f) => fieldOf(f.MMINPUT, "SIGMAH").values.reverse()],
    [/MMINPUT_DOMAIN1: an isothermal reference layer/, (f) => (f.MMINPUT.reals["5,5"] = 200)],
    [/MMINPUT_DOMAIN1: the map projection is 4/, (f) => (f.MMINPUT.integers["7,1"] = 4)],
    [/MMINPUT_DOMAIN1: the true latitudes/, (f) => (f.MMINPUT.reals["6,1"] = -60)],
    [/MMINPUT_DOMAIN1: LAND USE holds 16/, (f) => (fieldOf(f.MMINPUT, "LAND USE").values[0] = 16)],
    [/BDYOUT_DOMAIN1: UEB is Infinity/, (f) => (fieldOf(f.BDYOUT, "UEB").values[0] = Infinity)],
    [/BDYOUT_DOMAIN1: its 6 h from 2000-03-01T06.* do not cover the start/, (f) => f.BDYOUT.times.shift()],
    [/BDYOUT_DOMAIN1: interval 1 does not end after/, (f) => f.BDYOUT.times.reverse()],
    [/BDYOUT_DOMAIN1: .* a time is missing/, (f) => (f.BDYOUT.reals["1,7"] = 10800)],
    [/BDYOUT_DOMAIN1: its grid is .* centred on 50/, (f) => (f.BDYOUT.reals["2,1"] = 50)],
    [/MMINPUT_DOMAIN1: .* hydrostatic/, (f) => without(f.MMINPUT, "PP", "W")],
    [/MMINPUT_DOMAIN1: the header gives water as -999/, (f) => (f.MMINPUT.integers["23,1"] = -999)],
    [/BDYOUT_DOMAIN1: its grid .* but the initial state's .* as a nest/, (f) => makeNest(f.MMINPUT)],
    [/BDYOUT_DOMAIN1: its grid .* polar/, (f) => (f.BDYOUT.integers["7,1"] = 2)],
    [/BDYOUT_DOMAIN1: has no field QNBT at time 1/, (f) => without(f.BDYOUT, "QNBT")],
    [/BDYOUT_DOMAIN1: in interval 1, T starts at 0,/, (f) => scale(fieldOf(f.BDYOUT, "TNB"), 0)],
    [/BDYOUT_DOMAIN1: in interval 1, U has a tendency/, (f) => fieldOf(f.BDYOUT, "USBT").values.fill(1e30)],
    [/BDYOUT_DOMAIN1: belongs to another case: .* T differs/, (f) => scale(fieldOf(f.MMINPUT, "T"), 1.03)],
    [/LOWBDY_DOMAIN1: is dated 1970/, (f) => f.LOWBDY.times[0].forEach((field) => (field.date = new Date(0)))],
    [/LOWBDY_DOMAIN1: TSEASFC holds 12,/, (f) => fieldOf(f.LOWBDY, "TSEASFC").values.fill(12)],
    [/LOWBDY_DOMAIN1: has no field RES TEMP/, (f) => f.LOWBDY.times[0].pop()],
  ])("is refused with %s", (message, edit) => {
    expect(() => loadEdited(edit)).toThrow(message);
  });

  test.each([
    ["is empty", () => ""],
    ["is not an MM5 version 3 file: it is a netCDF file", () => "CDF\x01 and so on"],
    ["is not an MM5 version 3 file: it is of version 2, which MM5's V22V3 converts", () => "\0\x33\x45\0"],
    ["is truncated: it ends at byte 120000, in field U", (bytes) => bytes.subarray(0, 120000)],
    ["is truncated: it ends in the middle of time 1", (bytes) => bytes.subarray(0, -12)],
  ])("is refused where a file %s", (message, spoil) => {
    const folder = writeFiles(workFolder(), mm5Files(storm));
    const path = join(folder, "MMINPUT_DOMAIN1");
    writeFileSync(path, spoil(readFileSync(path)));
    expect(() => loadCase(folder)).toThrow(new InputError(`${path}: ${message}`));
  });

  test("is refused as truncated wherever a file is cut", () => {
    const path = join(writeFiles(workFolder(), mm5Files(storm)), "LOWBDY_DOMAIN1");
    for (let size = statSync(path).size - 1; size > 0; size -= size > 117600 || size < 30 ? 1 : 997) {
      truncateSync(path, size);
      expect(() => readMm5File(path, "lower boundary")).toThrow(`${path}: is truncated`);
    }
  });

  test("names a missing file or folder", () => {
    const folder = writeFiles(workFolder(), mm5Files(storm));
    rmSync(join(folder, "LOWBDY_DOMAIN1"));
    expect(() => loadCase(folder)).toThrow(/LOWBDY_DOMAIN1: cannot read: no such file/);
    expect(() => loadCase(join(folder, "nowhere"))).toThrow(/nowhere: cannot read/);
    expect(() => loadCase(join(folder, "MMINPUT_DOMAIN1"))).toThrow(/a case is a folder/);
  });

  test("with random damage is read as finite numbers, or refused by name", () => {
    const folder = writeFiles(workFolder(), mm5Files(storm));
    const names = fc.constantFrom("MMINPUT_DOMAIN1", "BDYOUT_DOMAIN1", "LOWBDY_DOMAIN1");
    // The header's first integers and reals, the first sub-header, and the fields.
    const words = fc.oneof(
      ...[
        [0, 30],
        [1004, 1015],
        [29405, 29452],
        [29405, 29900],
      ].map(([min, max]) => fc.integer({ min, max })),
    );
    const outcomes = new Set();
    const survives = (name, word, value) => {
      const path = join(folder, name);
      const [sound, damaged] = [readFileSync(path), readFileSync(path)];
      damaged.writeInt32BE(value, 4 * word);
      writeFileSync(path, damaged);
      try {
        const { initial, boundaries } = loadCase(folder);
        outcomes.add("read");
        return [initial.u, boundaries[0].value.u].every(({ data }) => data.every(Number.isFinite));
      } catch (error) {
        outcomes.add("refused");
        return error instanceof InputError && error.message.startsWith(folder);
      } finally {
        writeFileSync(path, sound);
      }
    };
    fc.assert(fc.property(names, words, fc.integer(), survives), { seed: 1, numRuns: 300 });
    expect(outcomes.size).toBe(2);
  });
});

describeWithShared("INTERPF's own files", () => {
  test.each(["coarse", "layers23"])("%s: the boundaries start from the initial state, and join up", (grid) => {
    const { initial, boundaries, domain, start } = loadCase(sharedPath("data/joachim", grid));
    expect(start.toISOString()).toBe("2011-12-15T12:00:00.000Z");
    expect(boundaries.map(({ end }) => end / 3600)).toEqual([6, 12, 18, 24]);
    expect(domain.latitudeDot.get(25, 30)).toBeCloseTo(60.24, 2);
    for (const name of VARIABLES) {
      const { shape } = initial[name];
      const ring = field2(shape.slice(1), (y, x) => 1 + Math.min(y, x, shape[1] - 1 - y, shape[2] - 1 - x));
      const frame = field3(shape, (k, y, x) => (ring.get(y, x) <= 5 ? initial[name].get(k, y, x) : 0));
      const [value, tendency] = [boundaries[0].value[name], boundaries[0].tendency[name]];
      const reached = field3(shape, (k, y, x) => value.get(k, y, x) + 21600 * tendency.get(k, y, x));
      expect(relativeError(value, frame)).toBeLessThan(4e-7);
      expect(relativeError(reached, boundaries[1].value[name])).toBeLessThan(4e-7);
    }
  });
});
