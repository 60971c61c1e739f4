/** A case on a coarser grid, for one window. */
import type { Vector } from "../../algebra/vector.js";
import { boundariesBetween } from "../../cases/boundaries.js";
import type { Atmosphere, Case } from "../../cases/case.js";
import { makeDomain } from "../../cases/domain.js";
import { emptyField } from "../../cases/fields.js";
import type { Run } from "../../simulation/run.js";
import type { ModelLayout } from "../../simulation/vectors.js";
import { Window } from "../../simulation/window.js";
import type { CoarseGrid } from "./coarse-grid.js";

/** s */
const BOUNDARY_INTERVAL = 3600;

/** Its boundary rings reach further in than the case's own data, so the fine forecast from `control` drives them. */
export function coarseCase({ weatherCase, model }: Run, coarse: CoarseGrid, control: Vector, steps: number): Case {
  const { name, start, domain, surface } = weatherCase;
  const every = Math.ceil(BOUNDARY_INTERVAL / model.timeStep);
  const analyses: { seconds: number; atmosphere: Atmosphere }[] = [];
  new Window(model, steps).run(control, (time, state) => {
    if (time % every !== 0 && time !== steps) return;
    analyses.push({ seconds: time * model.timeStep, atmosphere: averaged(coarse, model.fieldLayout, state) });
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

function averaged(coarse: CoarseGrid, { parts }: ModelLayout, state: Vector): Atmosphere {
  const means = parts
    .filter(({ levels }) => levels)
    .map(({ name, points, variable }) => [variable!.key, coarse.average(points!, state.field(name))]);
  const atmosphere = Object.fromEntries(means);
  return { q: emptyField(...atmosphere.t.shape), ...atmosphere };
}
