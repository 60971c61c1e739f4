/** Works out, once for a run, what the operators need to know of it. */
import ndarray from "ndarray";
import type { Scene } from "../../../model/observations/site.js";
import { MICROPHYSICS_PARAMETERS, type MicrophysicsParameters } from "../../../model/physics/moisture/parameters.js";
import { field3, layerMidpoints } from "../../cases/fields.js";
import { referenceHeight } from "../../cases/reference-state.js";
import { cached } from "../../common/cached.js";
import type { Model } from "../../simulation/model.js";
import { optionsOf } from "../../simulation/options.js";
import type { Run } from "../../simulation/run.js";
import { createSurface } from "../../simulation/surface.js";

export type ObservedRun = Pick<Run, "model" | "weatherCase" | "settings">;

const scenes = new WeakMap<Model, Scene>();

export const sceneOf = (run: ObservedRun): Scene => cached(scenes, run.model, () => createScene(run));

function createScene({ weatherCase, settings }: ObservedRun): Scene {
  const { nz, sigma: interfaces, reference, pStar, terrain } = weatherCase.domain;
  const { topPressure } = reference;
  const options = optionsOf(settings);
  const { roughness, water } = createSurface(weatherCase, options);
  const sigma = layerMidpoints(interfaces);
  const parameters = Object.entries(MICROPHYSICS_PARAMETERS).map(([key, { name }]) => [key, settings.parameters[name]]);
  return {
    nz,
    sigma: ndarray(sigma),
    interfaceSigma: ndarray(interfaces),
    topPressure,
    pStar,
    height: field3([nz, ...pStar.shape], (k, y, x) =>
      referenceHeight(reference, topPressure + sigma[k] * pStar.get(y, x)),
    ),
    terrain,
    roughness,
    water,
    ice: options.ice,
    microphysics: Object.fromEntries(parameters) as MicrophysicsParameters,
  };
}
