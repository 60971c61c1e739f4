/** A short run of a small storm, in which each scheme of a configuration has work to do. */
import { boundariesBetween, intervalFrom } from "../../drivers/cases/boundaries.js";
import type { Atmosphere, Case } from "../../drivers/cases/case.js";
import { field2, mapField } from "../../drivers/cases/fields.js";
import { idealisedStorm } from "../../drivers/cases/idealised-storm.js";
import { CONDENSATES } from "../../drivers/cases/variables.js";
import { cached } from "../../drivers/common/cached.js";
import { bindModel } from "../../drivers/simulation/bind-model.js";
import type { Generated } from "../../drivers/simulation/kernels.js";
import type { Run } from "../../drivers/simulation/run.js";
import { loadSettings } from "../../drivers/simulation/settings/settings.js";
import { assignmentsOf, type Configuration } from "./configurations.js";

/** kg/kg. Without it the start would lie on the kink at no cloud and rain, where nothing can be perturbed. */
const HAZE = 5e-5;
/** K: so much heat in one column's lowest layer sets off dry adjustment. */
const HOT_SPOT = 15;
/** Thermals need a thin lowest layer, and cost several times as much. */
const SIZES = { usual: { layers: 12, steps: 8 }, thermals: { layers: 23, steps: 6 } };

const storms = new Map<number, Case>();

/** The sun is up, there is snow in the north, and there are cloud and rain everywhere. */
function trialStorm(nz: number): Case {
  const storm = idealisedStorm({ ny: 12, nx: 14, nz, spacing: 180e3, hours: 6, start: new Date("2000-03-01T15:00Z") });
  const { t, q } = storm.initial;
  // A uniform haze is not advected at all, so cloud that is used up would land exactly on its floor.
  const hazy = (air: Atmosphere, amount: number): Atmosphere => ({
    ...air,
    ...Object.fromEntries(CONDENSATES.map(({ key }) => [key, mapField(q, (_, at) => amount * (1 + Math.sin(at) / 2))])),
  });
  const heated = mapField(t, (kelvins, at) => kelvins + (at === t.index(nz - 1, 5, 5) ? HOT_SPOT : 0));
  const initial = hazy({ ...storm.initial, t: heated }, HAZE);
  const [interval] = storm.boundaries;
  const later = { seconds: interval.end, atmosphere: hazy(intervalFrom(interval.end, interval).value, 10 * HAZE) };
  const snowCover = field2(t.shape.slice(1), (y) => Number(y > t.shape[1] / 2));
  const boundaries = boundariesBetween([{ seconds: 0, atmosphere: initial }, later]);
  return { ...storm, initial, boundaries, surface: { ...storm.surface, snowCover } };
}

export interface Trial {
  run: Run;
  steps: number;
}

export function trialOf(configuration: Configuration, generated: Generated): Trial {
  const { layers, steps } = configuration.IBLTYP > 1 ? SIZES.thermals : SIZES.usual;
  const weatherCase = cached(storms, layers, () => trialStorm(layers));
  const settings = loadSettings({ set: assignmentsOf(configuration) }, weatherCase);
  const model = bindModel(weatherCase, settings, generated);
  for (const { name, key } of CONDENSATES) {
    if (model.controlLayout.has(name)) model.control.values(name).set(weatherCase.initial[key]!.data);
  }
  return { run: { options: { backend: generated.backend }, weatherCase, settings, model }, steps };
}
