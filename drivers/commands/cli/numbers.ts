/** Parsers of options that take a number. */
import { InvalidArgumentError } from "commander";

export function wholeFrom(least: number, most?: number): (text: string) => number {
  return (text) => {
    if (/^\d{1,9}$/.test(text) && Number(text) >= least && Number(text) <= (most ?? Infinity)) return Number(text);
    throw new InvalidArgumentError(`It must be a whole number from ${least}${most ? ` to ${most}` : ""}.`);
  };
}

export function positiveUpTo(most: number): (text: string) => number {
  return (text) => {
    if (Number(text) > 0 && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`It must be a number above 0, up to ${most}.`);
  };
}
