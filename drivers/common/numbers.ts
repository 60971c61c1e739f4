/** `most` wins if the bounds cross. NaN stays NaN. */
export const clamp = (value: number, least: number, most: number): number => Math.min(Math.max(value, least), most);

/** From 0 up to the period, for negative values too. */
export const modulo = (value: number, period: number): number => value - period * Math.floor(value / period);

/** The whole numbers nearest to the ends of so many equal parts of a span, each once. */
export const stagesOf = (from: number, to: number, parts: number): Set<number> =>
  new Set(Array.from({ length: parts + 1 }, (_, n) => Math.round(from + (n * (to - from)) / parts)));

/** From one set of rising pressures to another: linear in ln p, and constant beyond the ends. */
export function interpolateInLogPressure(values: number[], from: number[], to: number[]): number[] {
  return to.map((pressure) => {
    const below = from.findIndex((level) => level > pressure);
    if (below <= 0) return values.at(below)!;
    const share = Math.log(pressure / from[below - 1]) / Math.log(from[below] / from[below - 1]);
    return values[below - 1] + share * (values[below] - values[below - 1]);
  });
}
