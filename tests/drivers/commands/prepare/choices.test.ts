import { describe, expect, test } from "vitest";
import { field2 } from "../../../../drivers/cases/fields.js";
import { HOUR } from "../../../../drivers/common/dates.js";
import { chooseGrid } from "../../../../drivers/commands/prepare/choose-grid.js";
import { isAshore, isInland } from "../../../../drivers/cases/coastlines.js";
import { sitesOf } from "../../../../drivers/commands/prepare/grid-points.js";
import { smoothed } from "../../../../drivers/commands/prepare/land.js";
import * as parse from "../../../../drivers/commands/prepare/options.js";
import { choosePeriod } from "../../../../drivers/commands/prepare/period.js";
import { regridLand } from "../../../../drivers/commands/prepare/terrain-file.js";

describe("options", () => {
  test.each([
    ["centre", "50N,7W", { latitude: 50, longitude: -7 }],
    ["centre", "-33.5, 190", { latitude: -33.5, longitude: -170 }],
    ["centre", "47°15'N,W8.5", { latitude: 47.25, longitude: -8.5 }],
    ["trueLatitudes", "60s,-30", [-60, -30]],
    ["size", "26X31", { ny: 26, nx: 31 }],
    ["spacing", "12.5km", 12500],
    ["levels", "1,0.9,.5,0", Float64Array.of(0, 0.5, 0.9, 1)],
    ["levels", "4", Float64Array.of(0, 0.25, 0.5, 0.75, 1)],
    ["time", "2011-12-15_12:30:00", Date.UTC(2011, 11, 15, 12, 30)],
    ["time", "2011121512", Date.UTC(2011, 11, 15, 12)],
  ])("%s reads %s", (name, text, value) => expect(parse[name](text)).toEqual(value));

  test.each([
    ["centre", ["7W,50N", "-50S,7", "95,0", "50", "50,", "1,2,3"]],
    ["size", ["26", "5x31", "26x31x10", "26x5000"]],
    ["spacing", ["0", "120000", "120m", ""]],
    ["levels", ["2", "9.5", "0,0.5,0.4,1", "0.1,0.4,0.7,1", "0,x,0.7,1", "1000,850,700,500"]],
    ["time", ["2011-02-30T00", "2011-12-15T25", "2011-12-15T12+01:00", "noon"]],
    ["top", ["10000"]],
  ])("%s refuses what it might misread", (name, texts) => {
    for (const text of texts) expect(() => parse[name](text), text).toThrow(/^Give|must/);
  });
});

describe("the period", () => {
  const inHours = (available, options) => {
    const { times, hours } = choosePeriod(
      available.map((hour) => hour * HOUR),
      options,
    );
    return [times.map((time) => time / HOUR), hours];
  };

  test.each([
    [[0, 6, 12], {}, [[0, 6, 12], 12]],
    [[0, 6, 12, 18], { start: 6 * HOUR, hours: 8 }, [[6, 12, 18], 8]],
    [[0, 1, 2, 3, 6, 7], { interval: 3 }, [[0, 3, 6], 6]],
    [[0], {}, [[0], 24]],
    [[0], { end: 9 * HOUR }, [[0], 9]],
  ])("from %j with %j", (available, options, period) => expect(inHours(available, options)).toEqual(period));

  test.each([
    [[0, 6, 18], {}, /need 1970-01-01T12:00, which is missing/],
    [[0, 6], { start: HOUR }, /not among the times/],
    [[0, 6], { hours: 7 }, /ends at 1970-01-01T07:00/],
    [[0, 6], { end: 0 }, /not after the start/],
    [[0], { interval: 6 }, /--interval/],
  ])("is refused from %j with %j", (available, options, cause) => {
    expect(() => inHours(available, options)).toThrow(cause);
  });
});

describe("the grid", () => {
  const box = (latitude, longitude, north, east, spacing = 25e3) => ({
    origin: "the box",
    middle: { latitude, longitude },
    spacing,
    covers: ({ latitudes, longitudes }) =>
      latitudes.every(
        (at, n) =>
          Math.abs(at - latitude) <= north && Math.abs(((longitudes[n] - longitude + 540) % 360) - 180) <= east,
      ),
  });
  const world = { origin: "the world", spacing: 100e3, covers: () => true };

  test.each([box(50, -7, 20, 40), box(-35, 180, 8, 10), box(0, 60, 3, 30), box(72, 20, 10, 50), box(46, 8, 1, 1.5)])(
    "by default fills data around $middle",
    (data) => {
      for (const options of [{}, { spacing: 15e3 }, { size: { ny: 21, nx: 31 } }]) {
        expect(data.covers(sitesOf(chooseGrid(options, [data])).dots)).toBe(true);
      }
      const grid = chooseGrid({}, [data]);
      expect(Math.max(grid.ny, grid.nx)).toBeLessThan(70);
      expect(data.covers(sitesOf({ ...grid, spacing: 1.2 * grid.spacing }).dots)).toBe(false);
    },
  );

  test("is centred where all the files have room", () => {
    const { projection } = chooseGrid({}, [box(24, 5, 50, 70), world, box(50, -7, 10, 20)]);
    expect(projection).toMatchObject({ centreLatitude: 50, centreLongitude: -7 });
  });

  test("that is too large is refused with a size that fits", () => {
    const [data, options] = [[box(50, -7, 10, 20)], { spacing: 100e3 }];
    const attempt = () => chooseGrid({ ...options, size: { ny: 60, nx: 60 } }, data);
    const { ny, nx } = chooseGrid(options, data);
    expect(attempt).toThrow(`reaches outside the box. --size ${ny}x${nx} would fit`);
  });

  const at = (latitude) => ({ centre: { latitude, longitude: 0 } });
  test.each([
    [{}, /goes round the earth/],
    [{ ...at(60), spacing: 120e3, size: { ny: 81, nx: 41 } }, /needs --projection polar/],
    [{ ...at(70), projection: "mercator" }, /map factors/],
    [{ ...at(-40), trueLatitudes: [60, 30] }, /centre's hemisphere/],
    [{ ...at(80), projection: "polar", trueLatitudes: [60, 30] }, /only one/],
    [{ ...at(0), projection: "mercator", trueLatitudes: [10] }, /at the equator/],
    [{ ...at(0), spacing: 400e3, size: { ny: 11, nx: 120 } }, /right round/],
  ])("is refused for %j", (options, cause) => expect(() => chooseGrid(options, [world])).toThrow(cause));
});

describe("land", () => {
  test("the coastlines tell land from sea, by the date line and the poles too", () => {
    const land = [
      [48, 2],
      [-25, 135],
      [-89, 10],
      [-86, 180],
      [67, 180],
      [67, -179.5],
      [72, -40],
      [39, 260],
    ];
    const sea = [
      [45, -30],
      [0, 180],
      [89, 0],
      [-60, -179.9],
      [42, 51],
      [35, 18],
      [-70, 180],
    ];
    expect(land.filter((place) => !isAshore(...place))).toEqual([]);
    expect(sea.filter((place) => isAshore(...place))).toEqual([]);
  });

  test("Lake Superior is inland, and the coast of Norway is not", () => {
    expect([isInland(47.7, -87.5), isAshore(60.7, 6), isInland(60.7, 6)]).toEqual([true, true, false]);
  });

  test("smoothing removes the shortest waves and keeps a slope", () => {
    const rough = field2([6, 7], (y, x) => 10 * x + 3 * y + 50 * (-1) ** x + 20 * (-1) ** y);
    expect(smoothed(rough, 1).get(2, 3)).toBe(36);
  });

  test("a TERRAIN file's slope and shore survive a move to a coarser grid", () => {
    const projection = { kind: "lambert", centreLatitude: 40, centreLongitude: 0, trueLatitudes: [60, 30] };
    const grid = { ny: 41, nx: 41, spacing: 10e3, projection, offset: { x: 0, y: 0 } };
    const terrain = field2([40, 40], (y, x) => 500 + 10 * (x - 19.5) + (y - 19.5));
    const landUse = field2([40, 40], (y, x) => (x < 20 ? 16 : y % 3 ? 11 : 2));
    const coarse = regridLand({ grid, terrain, landUse, waterClass: 16 }, { ...grid, ny: 11, nx: 11, spacing: 30e3 });
    expect(coarse.terrain.get(2, 7)).toBeCloseTo(500 + 30 * 2.5 - 3 * 2.5, 6);
    expect([coarse.landUse.get(3, 4), coarse.landUse.get(3, 5)]).toEqual([16, 11]);
  });
});
