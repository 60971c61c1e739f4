/** The channels of radiometers: the built-in ones, and those of a user's file. */
import { z } from "zod";
import type { Channels } from "../../../model/observations/radiance.js";
import { InputError } from "../../common/errors.js";
import { readTextFile } from "../../common/files/text-file.js";
import type { Observation } from "./observation.js";

const VERSION = 1;
const MAX_BYTES = 4e6;
/** hν / k, K, at 1 GHz and at 1 cm-1. */
const KELVIN_PER_GIGAHERTZ = 0.04799243;
const KELVIN_PER_WAVENUMBER = 1.438777;

const within = (min: number, max: number, usual: number): z.ZodDefault<z.ZodNumber> =>
  z.number().min(min).max(max).default(usual);

const CHANNEL = z
  .strictObject({
    name: z.string().trim().min(1),
    gigahertz: z.number().min(1).max(1000).optional(),
    wavenumber: z.number().min(30).max(3000).optional(),
    dryDepth: within(0, 1e6, 0),
    dryExponent: within(1, 4, 2),
    vapour: within(0, 1e4, 0),
    vapourExponent: within(-2, 2, 1),
    continuum: within(0, 1e4, 0),
    temperatureExponent: within(-10, 10, 0),
    landEmissivity: within(0, 1, 1),
    seaEmissivity: within(0, 1, 1),
    error: z.number().positive().optional(),
  })
  .refine(({ gigahertz, wavenumber }) => (gigahertz === undefined) !== (wavenumber === undefined), {
    error: "give either gigahertz or wavenumber (in cm-1)",
  });

const FILE = z.strictObject({
  version: z.literal(VERSION, { error: `must be ${VERSION}, the only version that this program reads` }),
  channels: z.array(CHANNEL).min(1),
});

export type Channel = z.output<typeof CHANNEL>;

const OXYGEN = { landEmissivity: 0.95, seaEmissivity: 0.5, vapour: 0.004 };
const INFRARED = { landEmissivity: 0.97, seaEmissivity: 0.99 };

/** They sense the layers that typical sounders do, and are fitted to no real instrument. */
const BUILT_IN: Channel[] = [
  { name: "window", wavenumber: 900, ...INFRARED, vapour: 0.002, continuum: 0.8, error: 1 },
  { name: "vapour-low", wavenumber: 1360, ...INFRARED, vapour: 0.6, error: 1 },
  { name: "vapour-high", wavenumber: 1490, ...INFRARED, vapour: 8, error: 1 },
  { name: "temperature-low", gigahertz: 53, ...OXYGEN, dryDepth: 1.6, error: 0.3 },
  { name: "temperature-mid", gigahertz: 54, ...OXYGEN, dryDepth: 4, error: 0.3 },
  { name: "temperature-high", gigahertz: 55, ...OXYGEN, dryDepth: 11, error: 0.3 },
].map((channel) => CHANNEL.parse(channel));

/** The built-in channels and those of the file, which replace any of the same names. */
export function loadChannels(path?: string): Channel[] {
  const given = path === undefined ? [] : readChannels(path);
  return [...BUILT_IN.filter(({ name }) => !given.some((channel) => channel.name === name)), ...given];
}

function readChannels(path: string): Channel[] {
  const parsed = FILE.safeParse(parseJson(path));
  if (!parsed.success) {
    const [{ path: where, message }] = parsed.error.issues;
    throw new InputError([path, z.core.toDotPath(where), message].filter(Boolean).join(": "));
  }
  const names = parsed.data.channels.map(({ name }) => name);
  const repeated = names.find((name, n) => names.indexOf(name) < n);
  if (repeated) throw new InputError(`${path}: two channels are called ${repeated}`);
  return parsed.data.channels;
}

function parseJson(path: string): unknown {
  const text = readTextFile(path, MAX_BYTES);
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new InputError(`${path}: is not JSON: ${(error as Error).message.replace(/\s+/g, " ")}`);
  }
}

/** Gives each brightness temperature that states no error its channel's. */
export function withChannelErrors(observations: readonly Observation[], channels: Channel[]): Observation[] {
  const errors = new Map<string | undefined, number | undefined>(channels.map(({ name, error }) => [name, error]));
  return observations.map((each) =>
    each.kind === "brightnessTemperature" ? { ...each, error: each.error ?? errors.get(each.channel) } : each,
  );
}

export function channelTable(channels: Channel[]): Channels {
  const column = (name: keyof Channels & keyof Channel): Float64Array => Float64Array.from(channels, (c) => c[name]);
  return {
    photonTemperature: Float64Array.from(channels, ({ gigahertz, wavenumber }) =>
      gigahertz ? gigahertz * KELVIN_PER_GIGAHERTZ : wavenumber! * KELVIN_PER_WAVENUMBER,
    ),
    dryDepth: column("dryDepth"),
    dryExponent: column("dryExponent"),
    vapour: column("vapour"),
    vapourExponent: column("vapourExponent"),
    continuum: column("continuum"),
    temperatureExponent: column("temperatureExponent"),
    landEmissivity: column("landEmissivity"),
    seaEmissivity: column("seaEmissivity"),
  };
}
