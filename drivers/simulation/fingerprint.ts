import type { Field } from "../cases/case.js";
import { fixedFields } from "../cases/output.js";
import { byDefault, digest, type Fingerprint } from "../formats/restart-file.js";
import type { Run } from "./run.js";
import { SETTINGS } from "./settings/schema.js";
import type { Settings } from "./settings/settings.js";

function spelt(name: string, value: unknown): string {
  const text = JSON.stringify(value);
  return text === JSON.stringify(SETTINGS.get(name)?.type.parse(undefined)) ? byDefault(text) : text;
}

/**
 * Tells a run's experiment from others: by the case's data, wherever they lie, the back end, which decides the last
 * bits, and every setting but those that a restart is `free` to change.
 */
export function fingerprintOf({ weatherCase, settings, model }: Run, free: readonly (keyof Settings)[]): Fingerprint {
  const { start, domain, initial, surface, boundaries } = weatherCase;
  const { parameters, ...switches } = settings;
  const fixed = Object.entries({ ...switches, ...parameters }).filter(
    ([name, value]) => value !== undefined && !free.includes(name as keyof Settings),
  );
  const dataOf = (fields: object): Float64Array[] => Object.values(fields).map(({ data }: Field) => data);
  return {
    "the grid": `${domain.ny} x ${domain.nx} x ${domain.nz} at ${domain.spacing} m`,
    "the start": start.toISOString(),
    "the back end": model.backend,
    "levels and reference state": digest(domain.sigma, JSON.stringify(domain.reference)),
    "map and surface": digest(...dataOf(fixedFields(weatherCase)), surface.snowCover.data),
    "initial fields": digest(...dataOf(initial), surface.groundTemperature.data),
    boundaries: digest(
      ...boundaries.flatMap(({ end, value, tendency }) => [`${end}`, ...dataOf(value), ...dataOf(tendency)]),
    ),
    ...Object.fromEntries(fixed.map(([name, value]) => [name, spelt(name, value)])),
  };
}
