/** The kinds of setting. Each is a zod type, registered with what messages and the reference page say about it. */
import { z } from "zod";

export interface Description {
  meaning: string;
  /** The values allowed, in words. */
  allowed: string;
  kind: "number" | "logical" | "text" | "times" | "names";
  /** Of a switch. */
  values?: number[];
  unit?: string;
  /** MM5 lists one value for each domain. There are no nests here, so only the first counts. */
  perDomain?: boolean;
  /** In words, where the default follows from the case or from other settings. */
  derivedDefault?: string;
}

export const descriptions = z.registry<Description>();

function described<T extends z.ZodType>(type: T, description: Description): T {
  descriptions.add(type, description);
  return type;
}

type Extras = Pick<Description, "unit" | "perDomain" | "derivedDefault">;
type NumberSetting = z.ZodDefault<z.ZodNumber>;

/** A switch, with the meaning of each of its values. */
export function choice(
  fallback: number,
  topic: string,
  options: Record<number, string>,
  extras?: Extras,
): NumberSetting {
  const values = Object.keys(options)
    .map(Number)
    .sort((a, b) => a - b);
  const type = z.number().refine((value) => values.includes(value));
  const meaning = `${topic}: ${values.map((value) => `${value} ${options[value]}`).join(", ")}`;
  return described(type.default(fallback), {
    meaning,
    allowed: `one of ${values.join(", ")}`,
    kind: "number",
    values,
    perDomain: true,
    ...extras,
  });
}

export function toggle(fallback: 0 | 1, topic: string): NumberSetting {
  return choice(fallback, topic, { 0: "off", 1: "on" });
}

type Bounds = ({ min: number } | { above: number }) & { max?: number } & Extras;

export const minutes = { unit: "min", min: 0 };
export const interval = { unit: "min", above: 0 };
export const perDomain = { perDomain: true, min: 0 };

function bounded(type: z.ZodNumber, noun: string, fallback: number, meaning: string, bounds: Bounds): NumberSetting {
  const { max, unit, perDomain, derivedDefault } = bounds;
  const fromBelow = "min" in bounds ? type.min(bounds.min) : type.gt(bounds.above);
  const lower = "min" in bounds ? `from ${bounds.min}` : `above ${bounds.above}`;
  const allowed = `${noun} ${lower}${max === undefined ? "" : ` up to ${max}`}`;
  const checked = max === undefined ? fromBelow : fromBelow.max(max);
  return described(checked.default(fallback), { meaning, allowed, kind: "number", unit, perDomain, derivedDefault });
}

export function real(fallback: number, meaning: string, bounds: Bounds): NumberSetting {
  return bounded(z.number(), "a number", fallback, meaning, bounds);
}

export function whole(fallback: number, meaning: string, bounds: Bounds): NumberSetting {
  return bounded(z.number().int(), "a whole number", fallback, meaning, bounds);
}

export function logical(fallback: boolean, meaning: string, derivedDefault?: string): z.ZodDefault<z.ZodBoolean> {
  return described(z.boolean().default(fallback), { meaning, allowed: "T or F", kind: "logical", derivedDefault });
}

export function text(fallback: string, meaning: string): z.ZodDefault<z.ZodString> {
  return described(z.string().default(fallback), { meaning, allowed: "text", kind: "text" });
}

/** Blank entries mark unused slots; the rest come out in order, each once. */
export function names(fallback: string[], meaning: string): z.ZodType<string[], string[] | undefined> {
  const used = (slots: string[]): string[] => [...new Set(slots.flatMap((slot) => slot.match(/[^\s,]+/g) ?? []))];
  const type = z.array(z.string()).transform(used).prefault(fallback);
  return described(type, { meaning, allowed: "a list of names", kind: "names" });
}

/** Forecast times. Negative entries mark unused slots; the rest come out ascending, each once. */
export function times(
  fallback: number[],
  meaning: string,
  derivedDefault?: string,
): z.ZodType<number[], number[] | undefined> {
  const used = (slots: number[]): number[] => [...new Set(slots.filter((time) => time >= 0))].sort((a, b) => a - b);
  const type = z.array(z.number()).transform(used).prefault(fallback);
  return described(type, {
    meaning,
    allowed: "a list of numbers, negative where unused",
    kind: "times",
    unit: "min",
    derivedDefault,
  });
}
