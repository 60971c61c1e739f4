import type { Atmosphere } from "../cases/case.js";
import { fixedFields } from "../cases/output.js";
import { CONDENSATES } from "../cases/variables.js";
import { byDefault, digest, type Fingerprint } from "../formats/restart-file.js";
import type { Run } from "./run.js";
import { SETTINGS } from "./settings/schema.js";
import type { Settings } from "./settings/settings.js";

/** Stored restart files hold digests of the fields in this order. */
const ORDER = ["u", "v", "w", "t", "q", "pp", ...CONDENSATES.map(({ key }) => key)] as const;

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
  const dataOf = (air: Atmosphere): Float64Array[] => ORDER.flatMap((key) => (air[key] ? [air[key].data] : []));
  const ground = [...Object.values(fixedFields(weatherCase)), surface.snowCover];
  return {
    "the grid": `${domain.ny} x ${domain.nx} x ${domain.nz} at ${domain.spacing} m`,
    "the start": start.toISOString(),
    "the back end": model.backend,
    "levels and reference state": digest(domain.sigma, JSON.stringify(domain.reference)),
    "map and surface": digest(...ground.map(({ data }) => data)),
    "initial fields": digest(...dataOf(initial), surface.groundTemperature.data),
    boundaries: digest(
      ...boundaries.flatMap(({ end, value, tendency }) => [`${end}`, ...dataOf(value), ...dataOf(tendency)]),
    ),
    ...Object.fromEntries(fixed.map(([name, value]) => [name, spelt(name, value)])),
  };
}
