/** The true run, and the background that is wrong about it. */
import type { Vector } from "../../algebra/vector.js";
import { loadCovariance } from "../../assimilation/background/covariance.js";
import { guessErrors } from "../../assimilation/twin/guess-errors.js";
import { variantOf, type Run } from "../../simulation/run.js";
import { loadSettings, type Settings, type SettingsSource } from "../../simulation/settings/settings.js";
import { removeNegativeWater } from "../../simulation/vectors.js";

export type BackgroundError = "covariance" | "wave";

/** Schemes that the assimilating model does not have. */
function otherPhysics({ IDRY, IFDRY, IMOIST, IEXICE, ICUPA, IFRAD }: Settings): Record<string, number> {
  return {
    IFRAD: IFRAD ? 0 : 1,
    ...(!IDRY && !IFDRY && { ICUPA: ICUPA === 3 ? 2 : 3 }),
    ...(IMOIST === 2 && { IMPHYS: IEXICE ? 3 : 4 }),
  };
}

/** The same case with those, and then with the user's `changes`. */
export function trueRun(run: Run, source: SettingsSource, changes: string[]): Run {
  const { weatherCase, options } = run;
  const other = Object.entries(otherPhysics(run.settings)).map(([name, value]) => `${name}=${value}`);
  const set = [...(options.set ?? []), ...other, ...changes];
  const settings = loadSettings({ ...source, namelist: options.namelist, set }, weatherCase);
  return variantOf(run, { settings });
}

/** Each setting that differs: the assimilating model's value, and the truth's. */
export function differences(model: Settings, truth: Settings): Record<string, { model: unknown; truth: unknown }> {
  const flat = ({ parameters, ...switches }: Settings): Record<string, unknown> => ({ ...switches, ...parameters });
  const theirs = flat(truth);
  return Object.fromEntries(
    Object.entries(flat(model))
      .filter(([name, value]) => name !== "IMPHYS" && String(value) !== String(theirs[name]))
      .map(([name, value]) => [name, { model: value, truth: theirs[name] }]),
  );
}

/** The case's control with errors in its fields: a random draw B^½ ξ, or a wave that owes nothing to B. */
export function wrongBackground(run: Run, errors: BackgroundError, seed: number, covarianceFile?: string): Vector {
  const { fieldLayout, control } = run.model;
  const covariance = loadCovariance(run, covarianceFile);
  const background = control.plus(
    errors === "wave" ? guessErrors(run.weatherCase, fieldLayout) : covariance.draw(seed),
  );
  removeNegativeWater(background);
  return background;
}
