/** The true run, and the background that is wrong about it. */
import { gaussian } from "../../../ad-transform/verify/index.js";
import { seededRandom } from "../../../ad-transform/verify/index.js";
import { addScaled } from "../../algebra/vectors.js";
import { loadCovariance } from "../../assimilation/background/covariance.js";
import { guessErrors } from "../../assimilation/twin/guess-errors.js";
import { WATER } from "../../simulation/control-file.js";
import { createModel } from "../../simulation/create-model.js";
import type { Run } from "../../simulation/run.js";
import { loadSettings, type Settings, type SettingsSource } from "../../simulation/settings/settings.js";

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
export async function trueRun(run: Run, source: SettingsSource, changes: string[]): Promise<Run> {
  const { weatherCase, model, options } = run;
  const other = Object.entries(otherPhysics(run.settings)).map(([name, value]) => `${name}=${value}`);
  const set = [...(options.set ?? []), ...other, ...changes];
  const settings = loadSettings({ ...source, namelist: options.namelist, set }, weatherCase);
  const { backend, threads } = model;
  return { ...run, settings, model: await createModel(weatherCase, settings, { backend, threads }) };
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
export async function wrongBackground(
  run: Run,
  errors: BackgroundError,
  seed: number,
  covarianceFile?: string,
): Promise<Float64Array> {
  const { fieldLayout, control } = run.model;
  const covariance = await loadCovariance(run, covarianceFile);
  const random = seededRandom(seed);
  const error =
    errors === "wave"
      ? guessErrors(run.weatherCase, fieldLayout)
      : covariance.increment(new Float64Array(covariance.size).map(() => gaussian(random)));
  const background = control.slice();
  addScaled(background.subarray(0, fieldLayout.size), 1, error);
  for (const name of WATER.filter((name) => fieldLayout.has(name))) {
    const water = fieldLayout.values(background, name);
    water.set(water.map((value) => Math.max(value, 0)));
  }
  return background;
}
