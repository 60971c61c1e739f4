/** The JSON file that `mm5ad covariance` writes and `--covariance` reads. */
import { z } from "zod";
import { InputError } from "../../common/errors.js";
import { writeFileAtomically } from "../../common/files/atomic-file.js";
import { readTextFile } from "../../common/files/text-file.js";
import { interpolateInLogPressure } from "../../common/numbers.js";
import { deviation, VARIABLES, withDeviations, type Mode, type Statistics } from "./statistics.js";

const FORMAT = "mm5ad background covariance";
const VERSION = 1;
const MAX_BYTES = 2e7;
/** How far above a file's highest level its statistics are still used, as a ratio of pressures. */
const FURTHEST_ABOVE = 2.5;

const number = z.number().min(-1e12).max(1e12);
const header = z.object({ format: z.literal(FORMAT), version: z.number() });
const contents = z.object({
  levels: z.array(z.number().positive()).min(1),
  modes: z.record(
    z.enum(VARIABLES),
    z.array(z.object({ length: z.number().min(1).max(1e8), profile: z.array(number) })).max(1000),
  ),
  balance: z.object({ temperature: z.array(number), pressure: number }),
});

export function writeStatistics(path: string, statistics: Statistics): void {
  const text = JSON.stringify({ format: FORMAT, version: VERSION, ...statistics }, null, 2);
  const listsInLine = text.replace(/\[[^[\]{}]*\]/g, (list) => list.replace(/\s+/g, " "));
  writeFileAtomically(path, `${listsInLine}\n`);
}

/** The file's statistics, interpolated to the given levels. */
export function readStatistics(path: string, levels: number[]): Statistics {
  const { levels: from, modes, balance } = parse(path);
  if (levels[0] < from[0] / FURTHEST_ABOVE) {
    const [theirs, ours] = [from[0], levels[0]].map((pressure) => Math.round(pressure / 100));
    throw new InputError(`${path}: its levels end at ${theirs} hPa, too far below this case's highest, ${ours} hPa`);
  }
  // Interpolation smooths the profiles, so their variance is restored.
  const onLevels = (given: Mode[]): Mode[] => {
    const profiles = given.map(({ profile }) => profile);
    const deviations = from.map((_, k) => deviation(profiles, k));
    const moved = profiles.map((profile) => interpolateInLogPressure(profile, from, levels));
    const restored = withDeviations(moved, interpolateInLogPressure(deviations, from, levels));
    return given.map(({ length }, m) => ({ length, profile: restored[m] }));
  };
  for (const variable of VARIABLES) if (variable !== "pressure") modes[variable] = onLevels(modes[variable]);
  return {
    levels,
    modes,
    balance: { ...balance, temperature: interpolateInLogPressure(balance.temperature, from, levels) },
  };
}

function parse(path: string): Statistics {
  const fault = (cause: string): InputError => new InputError(`${path}: ${cause}`);
  let json: unknown;
  try {
    json = JSON.parse(readTextFile(path, MAX_BYTES));
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
  }
  const version = header.safeParse(json).data?.version;
  if (version === undefined) throw fault("is not a whole covariance.json, as `mm5ad covariance` writes");
  if (version !== VERSION) throw fault(`has format version ${version}, but this mm5ad reads version ${VERSION}`);

  const { data, error } = contents.safeParse(json);
  if (error) throw fault(`${error.issues[0].path.join(".")}: ${error.issues[0].message}`);
  const { levels, modes, balance } = data;
  if (levels.some((level, k) => level <= levels[k - 1])) throw fault("its levels must run from the top down");
  if (balance.temperature.length !== levels.length) throw fault("balance.temperature needs one value for each level");
  for (const variable of VARIABLES) {
    const wanted = variable === "pressure" ? 1 : levels.length;
    const odd = modes[variable].find(({ profile }) => profile.length !== wanted);
    if (odd) throw fault(`a profile of ${variable} has ${odd.profile.length} values, not ${wanted}`);
  }
  if (!VARIABLES.some((variable) => modes[variable].some(({ profile }) => profile.some((value) => value !== 0)))) {
    throw fault("allows no error in any variable");
  }
  return data;
}
