/** `most` wins if the bounds cross. NaN stays NaN. */
export const clamp = (value: number, least: number, most: number): number => Math.min(Math.max(value, least), most);

/** From 0 up to the period, for negative values too. */
export const modulo = (value: number, period: number): number => value - period * Math.floor(value / period);
