import { describe, expect, it } from "vitest";
import { STEFAN_BOLTZMANN } from "../../../model/constants.js";
import { largest } from "../support.js";
import { columnOverLand } from "./surface-support.js";

const sky = (given) => columnOverLand(given).radiate();

describe("radiation at the ground", () => {
  it("follows the sun, which is set a quarter of an hour ahead", () => {
    const at = (time) => sky({ start: `2011-06-21T${time}Z` }).shortwave;
    expect(at("23:45")).toBe(0);
    expect(at("08:45")).toBeCloseTo(at("14:45"), 1);
    expect(at("11:45")).toBeGreaterThan(1.2 * at("08:45"));
    // 1325 W m-2 at 21.5° from the zenith, on an albedo of 0.17: clear air takes 15 to 30 %.
    const airless = 1325 * Math.cos((21.5 * Math.PI) / 180) * 0.83;
    expect(at("11:45") / airless).toBeGreaterThan(0.7);
    expect(at("11:45") / airless).toBeLessThan(0.85);
  });

  it("has a polar night and a midnight sun", () => {
    expect(sky({ latitude: -80 }).shortwave).toBe(0);
    expect(sky({ latitude: 80, start: "2011-06-21T00:00Z" }).shortwave).toBeGreaterThan(50);
  });

  it("trades sunlight for longwave under cloud, unless ICLOUD = 0", () => {
    const [cloudy, clear] = [1, 0].map((value) => sky({ humidity: 0.95, set: [`ICLOUD=${value}`] }));
    expect(cloudy.shortwave).toBeLessThan(0.5 * clear.shortwave);
    expect(cloudy.longwave).toBeGreaterThan(1.1 * clear.longwave);
    expect(sky({ humidity: 0.55 })).toEqual(sky({ humidity: 0.55, set: ["ICLOUD=0"] }));
  });

  it("emits no more than a black body", () => {
    expect(sky({ lapse: 0, humidity: 1 }).longwave).toBeCloseTo(STEFAN_BOLTZMANN * 288 ** 4, 12);
    expect(sky({ lapse: 0, set: ["IDRY=1"] }).longwave).toBeCloseTo(0.555 * STEFAN_BOLTZMANN * 288 ** 4, 12);
  });

  it("is held between radiation steps", () => {
    const { clock, column, radiate } = columnOverLand({ set: ["IFRAD=1"] });
    const first = radiate();
    column.t.fill(280);
    clock.step = 4;
    expect(radiate()).toEqual(first);
    clock.step = 5;
    const renewed = radiate();
    for (const name of ["shortwave", "longwave", "t"]) expect(renewed[name]).not.toEqual(first[name]);
  });
});

describe("simple cooling", () => {
  it("takes 1.8 K a day at freezing and more from warmer air, with IFRAD = 1 only", () => {
    for (const rate of sky({ lapse: 0, set: ["IFRAD=1"] }).t) expect(86400 * rate).toBeCloseTo(-2.05228, 14);
    expect(largest(sky({}).t)).toBe(0);
  });
});
