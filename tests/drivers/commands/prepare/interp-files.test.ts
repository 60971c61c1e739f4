import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { makeDomain } from "../../../../drivers/cases/domain.js";
import { field2, field3, mapField } from "../../../../drivers/cases/fields.js";
import { readMm5Case } from "../../../../drivers/formats/mm5/case.js";
import { beginMm5File, storedFields, timeAfter } from "../../../../drivers/formats/mm5/fields.js";
import { caseHeader } from "../../../../drivers/formats/mm5/header.js";
import { writeCase } from "../../../../drivers/formats/mm5/input.js";
import { readMm5File } from "../../../../drivers/formats/mm5/reader.js";
import { headerRecords } from "../../../../drivers/formats/mm5/records.js";
import { readRegrid, readTerrain } from "../../../../drivers/formats/mm5/regrid.js";
import { fixedFields } from "../../../../drivers/cases/output.js";
import { toCase } from "../../../../drivers/commands/prepare/to-case.js";
import { relativeError } from "../../formats/mm5-files.js";
import { describeWithShared, sharedPath } from "../../../support/shared-data.js";
import { analysis, DOTS, land, onLevels, prepared, PRESSURES, rmsDifference } from "./interp-data.js";

const scratch = mkdtempSync(join(tmpdir(), "interp-"));
afterAll(() => rmSync(scratch, { recursive: true }));

const changing = (hour) =>
  analysis(
    {
      t: onLevels((p, y) => 220 + p / 1500 + y + hour),
      u: onLevels((p, y, x) => hour + y - x + p / 1e4, PRESSURES, DOTS),
      relativeHumidity: onLevels((_, y, x) => 30 + y + x + hour),
    },
    hour,
  );
const ridge = prepared([0, 3, 6].map(changing));

describe("writeCase", () => {
  it("writes what the reader takes back, cloud and rain included", () => {
    const withWater = (air) => ({ ...air, clw: mapField(air.q, (q) => q / 10), rnw: mapField(air.q, (q) => q / 20) });
    const boundaries = ridge.boundaries.map((b) => ({
      ...b,
      value: withWater(b.value),
      tendency: withWater(b.tendency),
    }));
    const written = { ...ridge, initial: withWater(ridge.initial), boundaries };
    writeCase(join(scratch, "ridge"), written);
    const read = readMm5Case(join(scratch, "ridge"));
    const parts = (c) => [c.domain, c.initial, c.surface, ...c.boundaries.flatMap((b) => [b.value, b.tendency])];
    parts(written).forEach((part, n) => {
      for (const [name, field] of Object.entries(part).filter(([, field]) => field.shape)) {
        expect(relativeError(parts(read)[n][name], field), name).toBeLessThan(3e-7);
      }
    });
    expect(read.start).toEqual(ridge.start);
    expect(read.domain.projection).toEqual(land.grid.projection);
    expect(read.boundaries.map(({ end }) => end)).toEqual([10800, 21600]);
  });

  it("leaves the old files alone when the last of the three fails", () => {
    const folder = join(scratch, "old");
    mkdirSync(folder);
    writeFileSync(join(folder, "BDYOUT_DOMAIN1"), "old");
    expect(() => writeCase(folder, { ...ridge, initial: { ...ridge.initial, t: field2([2, 2], () => 0) } })).toThrow(
      /does not fit/,
    );
    expect(readdirSync(folder)).toEqual(["BDYOUT_DOMAIN1"]);
    expect(readFileSync(join(folder, "BDYOUT_DOMAIN1"), "utf8")).toBe("old");
  });

  it("refuses uneven intervals", () => {
    const boundaries = [ridge.boundaries[0], { ...ridge.boundaries[1], end: 14400 }];
    expect(() => writeCase(scratch, { ...ridge, boundaries })).toThrow(/intervals of one length/);
  });
});

describe("readTerrain", () => {
  function terrainFile(moreIntegers, moreReals) {
    const { integers, reals } = caseHeader("model input", ridge);
    const fields = storedFields(fixedFields(ridge), ridge.domain, timeAfter(ridge.start, 0));
    const header = headerRecords([...integers, [1, 1, 1, "terrain"], ...moreIntegers], [...reals, ...moreReals]);
    const path = join(scratch, "TERRAIN_DOMAIN1");
    const file = beginMm5File(path, header);
    file.append(fields);
    file.commit();
    return path;
  }

  it("drops the margin of an expanded domain", () => {
    const { grid, terrain, landUse } = readTerrain(
      terrainFile(
        [
          [8, 1, 1, ""],
          [5, 1, 10, ""],
          [6, 1, 9, ""],
        ],
        [],
      ),
    );
    expect(grid).toEqual({ ...land.grid, ny: 10, nx: 9 });
    expect(terrain.data).toEqual(field2([9, 8], (y, x) => land.terrain.get(y + 1, x + 2)).data);
    expect(landUse.data).toEqual(field2([9, 8], (y, x) => land.landUse.get(y + 1, x + 2)).data);
  });

  it("refuses coordinates that contradict the header", () => {
    expect(() => readTerrain(terrainFile([], [[3, 1, 178, ""]]))).toThrow(
      /TERRAIN_DOMAIN1: the point .* km from where/,
    );
  });
});

describeWithShared("against MM5's own programs", () => {
  it("places the sample TERRAIN file's grid and reads its land", () => {
    const { grid, terrain, landUseTable, waterClass } = readTerrain(sharedPath("data/samples/TERRAIN_DOMAIN1"));
    expect([grid.ny, grid.nx, grid.spacing, landUseTable, waterClass]).toEqual([143, 208, 32000, "USGS", 16]);
    const { longitudeCross } = makeDomain(grid, ridge.domain, terrain);
    const summit = terrain.data.indexOf(terrain.data.reduce((a, b) => Math.max(a, b)));
    expect(Math.abs(longitudeCross.data[summit] + 106.5)).toBeLessThan(2);
  });

  describe.each(["coarse", "layers23"])("INTERPF's %s case", (grid) => {
    const folder = sharedPath("data/joachim", grid);
    let ours, theirs;
    beforeAll(() => {
      theirs = readMm5Case(folder);
      const levels = readRegrid(sharedPath("data/joachim/coarse/REGRID_DOMAIN1"));
      ours = toCase(levels, { ...theirs.domain, name: grid, announce() {} });
      writeCase(join(scratch, grid), ours);
    });
    const RMS = { u: 0.005, v: 0.005, t: 2e-4, q: 3e-8, pp: 0.3, w: 0.002 };
    // On the outermost ring, whose w the model never uses, INTERPF lets the column's whole divergence drive w.
    const inside = (w) => field3([w.shape[0], w.shape[1] - 2, w.shape[2] - 2], (k, y, x) => w.get(k, y + 1, x + 1));
    function expectClose(a, b, seconds = 1) {
      for (const [name, limit] of Object.entries(RMS)) {
        const [mine, original] = [a[name], b[name]].map((field) => (name === "w" ? inside(field) : field));
        expect(seconds * rmsDifference(mine, original), name).toBeLessThan(limit);
      }
    }

    it("is reproduced: initial state, lateral and lower boundaries", () => {
      expect(ours.start).toEqual(theirs.start);
      expectClose(ours.initial, theirs.initial);
      expect(ours.boundaries).toHaveLength(4);
      theirs.boundaries.forEach(({ value, tendency }, n) => {
        expectClose(ours.boundaries[n].value, value);
        expectClose(ours.boundaries[n].tendency, tendency, 21600);
      });
      for (const name of ["groundTemperature", "seaTemperature", "substrateTemperature", "snowCover", "landUse"]) {
        expect(rmsDifference(ours.surface[name], theirs.surface[name]), name).toBeLessThan(5e-5);
      }
    });

    it.each([
      ["MMINPUT", "model input", 5, /^(T|U|V|H|RH)SFC$|^PSEALVL|^PRESSURE/],
      ["LOWBDY", "lower boundary", 6, /^$/],
      ["BDYOUT", "lateral boundary", 7, /^$/],
    ])("is written with the header and fields of %s", (name, kind, section, unused) => {
      const [mine, original] = [join(scratch, grid), folder].map((where) =>
        readMm5File(join(where, `${name}_DOMAIN1`), kind),
      );
      const from = (first, last) => Array.from({ length: last - first + 1 }, (_, n) => first + n);
      const entries = ({ header: { integer, real } }) => [
        [1, ...from(5, 21), 23].map((index) => integer(index, 1)),
        [5, section].map((s) => [real(1, s), ...from(5, 12).map((index) => integer(index, s))]),
        [
          ...from(1, 13).map((index) => real(index, 1).toPrecision(6)),
          real(2, 2),
          ...from(2, 5).map((index) => real(index, 5)),
        ],
      ];
      expect(entries(mine)).toEqual(entries(original));
      const labels = ({ times }) =>
        times.map((time) => {
          const fields = [...time.values()].filter((field) => !unused.test(field.name));
          const described = fields.map((f) =>
            [f.name, f.staggering, f.ordering, f.extents, f.date.toISOString()].join(),
          );
          return name === "MMINPUT" ? described.filter((label) => !label.startsWith("RES TEMP")).sort() : described;
        });
      expect(labels(mine)).toEqual(labels(original));
    });
  });
});
