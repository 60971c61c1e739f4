/** Weighted means over a region. The value at a point is the mean over that point. */
import type { Const, Field3 } from "mm5-adjoint/kernel";
import { rainAt, seaLevelPressureAt, vorticityAt } from "./quantities.js";
import type { Geography, Region, Weather } from "./records.js";

export function meanField(field: Field3, region: Const<Region>): number {
  const { box, levels, weight, levelWeight } = region;
  let mean = 0;
  for (let k = levels.first; k < levels.end; k++) {
    for (let y = box.south; y < box.north; y++) {
      for (let x = box.west; x < box.east; x++) mean += levelWeight.get(k) * weight.get(y, x) * field.get(k, y, x);
    }
  }
  return mean;
}

export function meanVorticity(weather: Weather, grid: Geography, region: Const<Region>): number {
  const { box, levels, weight, levelWeight } = region;
  let mean = 0;
  for (let k = levels.first; k < levels.end; k++) {
    for (let y = box.south; y < box.north; y++) {
      for (let x = box.west; x < box.east; x++) {
        mean += levelWeight.get(k) * weight.get(y, x) * vorticityAt(weather, grid, k, y, x);
      }
    }
  }
  return mean;
}

export function meanSeaLevelPressure(weather: Weather, grid: Geography, region: Const<Region>): number {
  const { box, weight } = region;
  let mean = 0;
  for (let y = box.south; y < box.north; y++) {
    for (let x = box.west; x < box.east; x++) mean += weight.get(y, x) * seaLevelPressureAt(weather, grid, y, x);
  }
  return mean;
}

export function meanRain(weather: Weather, region: Const<Region>): number {
  const { box, weight } = region;
  let mean = 0;
  for (let y = box.south; y < box.north; y++) {
    for (let x = box.west; x < box.east; x++) mean += weight.get(y, x) * rainAt(weather, y, x);
  }
  return mean;
}
