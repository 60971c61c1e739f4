/**
 * The model keeps no account of evaporation, so it is measured: a second model takes the same step without surface
 * fluxes, and the water that it then lacks, in the air or as rain, is what the surface gave.
 */
import { GRAVITY } from "../../../model/constants.js";
import type { Field } from "../../cases/case.js";
import { field2 } from "../../cases/fields.js";
import { createModel } from "../../simulation/bind-model.js";
import type { Run } from "../../simulation/run.js";
import { withImplications } from "../../simulation/settings/rules.js";

export interface EvaporationGauge {
  /** To be called just before the run takes this step. */
  prepare(step: number): void;
  /** And just after it: the evaporation in that step, kg m-2 s-1. */
  read(step: number): Field;
}

/** There is none if nothing can evaporate. */
export async function evaporationGauge(run: Run, control: Float64Array): Promise<EvaporationGauge | undefined> {
  const { weatherCase, settings, model } = run;
  if (settings.IDRY || !settings.ISFFLX) return undefined;
  const withoutFluxes = { ...settings, ...withImplications({ ...settings, ISFFLX: 0 }) };
  const twin = await createModel(weatherCase, withoutFluxes, { backend: model.backend, threads: model.threads });
  twin.initialize(control);

  const { nz, sigma, pStar } = weatherCase.domain;
  const [real, sealed] = [model, twin].map(({ outputLayout, state }) => fieldViews(outputLayout, state));
  const excess = (name: string, at: number): number => real[name].data[at] - sealed[name].data[at];
  const kinds = ["Q", "CLW", "RNW"].filter((name) => name in real);
  return {
    prepare(step) {
      for (const { name, offset } of twin.stateLayout.parts) {
        twin.state.set(model.stateLayout.values(model.state, name), offset);
      }
      twin.step(step);
    },
    read(step) {
      const stepsLeapt = step === 0 ? 1 : 2;
      return field2(pStar.shape, (y, x) => {
        const column = pStar.index(y, x);
        let aloft = 0;
        for (const name of kinds) {
          for (let k = 0; k < nz; k++) aloft += excess(name, k * pStar.size + column) * (sigma[k + 1] - sigma[k]);
        }
        // Of what a leap removes, convection books one step's worth, and the resolved rain half.
        const fallen = stepsLeapt * excess("RAIN_CON", column) + 2 * excess("RAIN_NON", column);
        return ((aloft * pStar.get(y, x)) / GRAVITY + fallen) / (stepsLeapt * model.timeStep);
      });
    },
  };
}
