/** From one set of rising pressures to another: linear in ln p, and constant beyond the ends. */
export function interpolateInLogPressure(values: number[], from: number[], to: number[]): number[] {
  return to.map((pressure) => {
    const below = from.findIndex((level) => level > pressure);
    if (below <= 0) return values.at(below)!;
    const share = Math.log(pressure / from[below - 1]) / Math.log(from[below] / from[below - 1]);
    return values[below - 1] + share * (values[below] - values[below - 1]);
  });
}
