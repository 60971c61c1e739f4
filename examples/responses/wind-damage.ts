import { meanAtCross, type Geography, type Weather } from "mm5-adjoint/model";

/** The mean cube of the lowest layer's wind speed around 40°N 70°W, which is a measure of damage, m3 s-3. */
export function windDamage(weather: Weather, grid: Geography): number {
  const k = grid.nz - 1;
  let sum = 0;
  let weights = 0;
  for (let y = 0; y < grid.cross.ny; y++) {
    for (let x = 0; x < grid.cross.nx; x++) {
      const north = (grid.latitude.get(y, x) - 40) / 3;
      const east = (grid.longitude.get(y, x) + 70) / 5;
      const weight = Math.exp(-(north ** 2 + east ** 2));
      const speed = Math.hypot(meanAtCross(weather.u, k, y, x), meanAtCross(weather.v, k, y, x));
      sum += weight * speed ** 3;
      weights += weight;
    }
  }
  return sum / weights;
}
