/** A few settings of the model's switches, among which each two values that can go together do. */
import { seededRandom } from "../../ad-transform/verify/index.js";
import { LPARAM } from "../../drivers/simulation/settings/groups/physics.js";
import { holds, REQUIREMENTS, withImplications } from "../../drivers/simulation/settings/rules.js";
import { SETTINGS, switchesSchema, type Switches } from "../../drivers/simulation/settings/schema.js";
import { LIMITS } from "../../drivers/simulation/settings/unavailable.js";

export type Configuration = Record<string, number>;

/** IMPHYS only stands for three of the others. */
const SWITCHES = [...Object.keys(LPARAM), "IABSOR", "LRG_PRE"].filter(
  (name) => name !== "IMPHYS",
) as (keyof Switches)[];
/** Each configuration is the best of so many random ones. */
const CANDIDATES = 3000;

/** The switches that leave a choice, with the values that this model has. */
export function availableChoices(): [name: keyof Switches, values: number[]][] {
  const defaults = switchesSchema.parse({});
  return SWITCHES.flatMap((name) => {
    const isAvailable = (value: number): boolean => LIMITS.get(name)?.admits({ ...defaults, [name]: value }) ?? true;
    const values = SETTINGS.get(name)!.values?.filter(isAvailable) ?? [];
    return values.length > 1 ? [[name, values]] : [];
  });
}

/** Many a switch acts only with a certain value of another, which is why pairs are covered. The defaults come first. */
export function configurations(): Configuration[] {
  const [choices, defaults, random] = [availableChoices(), switchesSchema.parse({}), seededRandom(1)];
  const drawn = Array.from({ length: CANDIDATES }, () =>
    Object.fromEntries(choices.map(([name, values]) => [name, values[Math.floor(random() * values.length)]])),
  );
  const candidates = [{}, ...drawn]
    .map((chosen) => withImplications({ ...defaults, ...chosen }))
    .filter((settings) => REQUIREMENTS.every(({ given, need }) => !holds(given, settings) || holds(need, settings)))
    .map((settings) => {
      const values = choices.map(([name]) => `${name}=${settings[name]}`);
      // Without vapour many schemes are idle, so such a run counts for nothing but itself.
      const pairs = settings.IDRY
        ? ["dry"]
        : values.flatMap((first, n) => values.slice(0, n).map((second) => first + second));
      return { settings, pairs };
    });

  const chosen: Switches[] = [];
  const covered = new Set<string>();
  for (let best = candidates[0]; best.pairs.length > 0;) {
    chosen.push(best.settings);
    for (const pair of best.pairs) covered.add(pair);
    for (const candidate of candidates) candidate.pairs = candidate.pairs.filter((pair) => !covered.has(pair));
    best = candidates.reduce((most, candidate) => (candidate.pairs.length > most.pairs.length ? candidate : most));
  }
  return chosen.map((settings) =>
    Object.fromEntries(
      choices.flatMap(([name]) => (settings[name] === defaults[name] ? [] : [[name, settings[name] as number]])),
    ),
  );
}

export const assignmentsOf = (configuration: Configuration): string[] =>
  Object.entries(configuration).map(([name, value]) => `${name}=${value}`);

export const nameOf = (configuration: Configuration): string =>
  assignmentsOf(configuration).join(" ") || "the defaults";
