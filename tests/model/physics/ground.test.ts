import { describe, expect, it } from "vitest";
import { groundAt } from "../../../model/physics/ground/surface.js";
import { columnOverLand } from "./surface-support.js";

function ground(given) {
  const { options, parameters, surface } = columnOverLand(given);
  return groundAt(options, parameters, surface, 2, 3);
}

/** dTg/dt under the column's own sky. */
function warming(given) {
  const { radiate, mix } = columnOverLand(given);
  radiate();
  return mix().groundTemperature;
}

describe("land use", () => {
  const SUMMER = { albedo: 0.17, moistureAvailability: 0.3, roughness: 0.15 };
  const WINTER = { albedo: 0.23, moistureAvailability: 0.6, roughness: 0.05 };

  it.each([
    ["2011-04-14T23:00Z", WINTER, SUMMER],
    ["2011-04-15T00:00Z", SUMMER, WINTER],
    ["2011-10-15T23:00Z", SUMMER, WINTER],
    ["2011-10-16T00:00Z", WINTER, SUMMER],
  ])("has opposite seasons in the two hemispheres on %s", (start, north, south) => {
    expect(ground({ start, latitude: 45 })).toMatchObject(north);
    expect(ground({ start, latitude: -45 })).toMatchObject(south);
  });

  it("knows every USGS class, of which only 16 is water", () => {
    for (let landUse = 1; landUse <= 25; landUse++) {
      const { water, roughness } = ground({ landUse, landUseTable: "USGS" });
      expect(water).toBe(landUse === 16);
      expect(roughness).toBeGreaterThan(0);
    }
    expect(ground({ landUse: 24, landUseTable: "USGS" })).toEqual(ground({ landUse: 11 }));
    expect(ground({ landUse: 19, landUseTable: "USGS" })).toEqual(ground({ landUse: 9 }));
  });

  it("comes from the namelist with ISFPAR = 0, and only then", () => {
    const values = ["ZZLND=0.4", "ZZWTR=0.002", "ALBLND=0.3", "THINLD=0.07", "XMAVA=0.8"];
    const set = ["ISFPAR=0", ...values];
    const land = { roughness: 0.4, albedo: 0.3, thermalInertia: 0.07, moistureAvailability: 0.8, emissivity: 1 };
    expect(ground({ set })).toMatchObject(land);
    expect(ground({ set, landUse: 7 })).toMatchObject({ roughness: 0.002, moistureAvailability: 1 });
    expect(ground({ set: values })).toEqual(ground({}));
  });

  it("feels snow only on land, and with IFSNOW = 1", () => {
    const set = ["IFSNOW=1"];
    const snowy = ground({ set, snowCover: 1 });
    expect(snowy).toMatchObject({
      moistureAvailability: 0.95,
      emissivity: 0.95,
      thermalInertia: 0.05,
      roughness: 0.15,
    });
    expect(snowy.albedo).toBeCloseTo(0.17 * 2.78, 14);
    expect(ground({ snowCover: 1 })).toEqual(ground({}));
    expect(ground({ set, snowCover: 1, landUse: 7 })).toEqual(ground({ landUse: 7 }));
  });
});

describe("the ground's temperature", () => {
  it("rises at noon and falls at midnight", () => {
    expect(warming({ warmth: 0 })).toBeGreaterThan(1e-3);
    expect(warming({ warmth: 0, start: "2011-06-21T00:00Z" })).toBeLessThan(-1e-3);
  });

  it("settles in a gale, where an explicit step would swing ever wider", () => {
    const { column, radiate, mix } = columnOverLand({ landUse: 12, wind: 40, warmth: 10, step: 5 });
    radiate();
    const changes = Array.from({ length: 20 }, () => {
      const change = 720 * mix().groundTemperature;
      column.groundTemperature += change;
      return Math.abs(change);
    });
    expect(changes[0]).toBeGreaterThan(3);
    expect(changes.at(-1)).toBeLessThan(3e-4);
  });

  it("is fixed over water, and with ITGFLG = 3", () => {
    expect(warming({ landUse: 7 })).toBe(0);
    expect(warming({ set: ["ITGFLG=3"] })).toBe(0);
  });

  it("stops at melting under snow", () => {
    expect(273 + 360 * warming({ set: ["IFSNOW=1"], snowCover: 1, warmth: -15 })).toBeCloseTo(273.16, 12);
  });
});
