/** The cheaper model of the inner loops. */
import { isDeepStrictEqual } from "node:util";
import { InputError } from "../../common/errors.js";
import { bindModel } from "../../simulation/bind-model.js";
import { loadGenerated } from "../../simulation/kernels.js";
import { optionsOf } from "../../simulation/options.js";
import type { Run } from "../../simulation/run.js";
import { withImplications } from "../../simulation/settings/rules.js";
import type { Settings } from "../../simulation/settings/settings.js";
import { coarseCase } from "./coarse-case.js";
import { CoarseGrid, coarsened, LEAST_DOTS } from "./coarse-grid.js";
import { Simplification } from "./simplification.js";

export interface InnerModel {
  readonly run: Run;
  /** Of its own time step, over the same window. */
  readonly steps: number;
  readonly simplification: Simplification;
}

/** Returns nothing if the settings leave the model as it is. */
export async function createInnerModel(
  full: Run,
  background: Float64Array,
  fullSteps: number,
): Promise<InnerModel | undefined> {
  const { INNER_COARSEN } = full.settings;
  let { weatherCase } = full;
  let settings = innerPhysics(full.settings);
  if (INNER_COARSEN === 1 && isDeepStrictEqual(optionsOf(settings), optionsOf(full.settings))) return undefined;

  const generated = await loadGenerated({ backend: full.model.backend, threads: full.model.threads });
  const steps = Math.ceil(fullSteps / INNER_COARSEN);
  let coarse: CoarseGrid | undefined;
  if (INNER_COARSEN > 1) {
    requireCoarsening(full, fullSteps);
    coarse = new CoarseGrid(weatherCase.domain, INNER_COARSEN, generated.kernels);
    weatherCase = coarseCase(full, coarse, background, fullSteps);
    const TISTEP = (settings.TISTEP * fullSteps) / steps;
    settings = { ...settings, TISTEP, NESTIX: coarse.grid.ny, NESTJX: coarse.grid.nx };
  }
  const model = bindModel(weatherCase, settings, generated);
  const simplification = new Simplification(full.model.controlLayout, model.controlLayout, coarse);
  return { run: { ...full, weatherCase, settings, model }, steps, simplification };
}

/** Takes schemes away, and adds none that the run lacks. */
function innerPhysics(settings: Settings): Settings {
  const { INNER_PHYSICS, IBLTYP, IMOIST, ICUPA } = settings;
  if (INNER_PHYSICS === 0) return settings;
  const condenses = INNER_PHYSICS === 1 && (IMOIST > 0 || ICUPA > 1);
  const moisture = { IMOIST: condenses ? 1 : 0, LRG_PRE: 1, IEXICE: 0, IMVDIF: 0, ICUPA: 1 };
  return {
    ...settings,
    ...withImplications({ ...settings, ...moisture, IBLTYP: Math.min(IBLTYP, 1), ITGFLG: 3, IFRAD: 0 }),
  };
}

function requireCoarsening({ weatherCase, settings }: Run, steps: number): void {
  const chosen = `INNER_COARSEN = ${settings.INNER_COARSEN}`;
  const { ny, nx } = coarsened(weatherCase.domain, settings.INNER_COARSEN);
  if (Math.min(ny, nx) < LEAST_DOTS) {
    throw new InputError(
      `${chosen} leaves ${ny} × ${nx} points, and the model needs ${LEAST_DOTS} each way. Use a smaller factor.`,
    );
  }
  if (settings.ADJUST_BDY)
    throw new InputError(`${chosen} cannot adjust the boundaries: set ADJUST_BDY = F or INNER_COARSEN = 1.`);
  if (steps === 0) throw new InputError(`${chosen} needs a window, but all observations are at the start.`);
}
