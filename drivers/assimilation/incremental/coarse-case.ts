/** A case on a coarser grid, for one window. */
import type { Layout } from "../../algebra/layout.js";
import { boundariesBetween } from "../../cases/boundaries.js";
import type { Atmosphere, Case, Field } from "../../cases/case.js";
import { makeDomain } from "../../cases/domain.js";
import { emptyField } from "../../cases/fields.js";
import type { Run } from "../../simulation/run.js";
import { runForward } from "../../simulation/window.js";
import type { CoarseGrid } from "./coarse-grid.js";

/** s */
const BOUNDARY_INTERVAL = 3600;

/** Its boundary rings reach further in than the case's own data, so the fine forecast from `control` drives them. */
export function coarseCase(
  { weatherCase, model }: Run,
  coarse: CoarseGrid,
  control: Float64Array,
  steps: number,
): Case {
  const { name, start, domain, surface } = weatherCase;
  const every = Math.ceil(BOUNDARY_INTERVAL / model.timeStep);
  const analyses: { seconds: number; atmosphere: Atmosphere }[] = [];
  runForward(model, control, steps, (time, fields) => {
    if (time % every !== 0 && time !== steps) return;
    analyses.push({ seconds: time * model.timeStep, atmosphere: averaged(coarse, model.outputLayout, fields) });
  });
  return {
    name,
    start,
    domain: makeDomain(coarse.grid, domain, coarse.average("cross", domain.terrain)),
    initial: analyses[0].atmosphere,
    surface: {
      ...surface,
      landUse: coarse.sample(surface.landUse),
      groundTemperature: coarse.sample(surface.groundTemperature),
      seaTemperature: coarse.sample(surface.seaTemperature),
      substrateTemperature: coarse.sample(surface.substrateTemperature),
      snowCover: coarse.sample(surface.snowCover),
    },
    boundaries: boundariesBetween(analyses),
  };
}

function averaged(coarse: CoarseGrid, layout: Layout, fields: Float64Array): Atmosphere {
  const mean = (name: string): Field => coarse.average(layout.part(name).points!, layout.view(fields, name));
  const [u, v, w, t, pp] = ["U", "V", "W", "T", "PP"].map(mean);
  const q = layout.has("Q") ? mean("Q") : emptyField(...t.shape);
  return { u, v, w, t, pp, q, ...(layout.has("CLW") && { clw: mean("CLW"), rnw: mean("RNW") }) };
}
