/** A namelist with which a new case runs as it stands. */
import { Vector } from "../../algebra/vector.js";
import type { Case } from "../../cases/case.js";
import type { Analysis } from "../../cases/pressure-levels.js";
import { CourantMeter } from "../../simulation/courant.js";
import { roundTimeStep, usualTimeStep } from "../../simulation/time-step.js";

/** Courant numbers that leave the flow room to strengthen. Vertical motion grows most, from a smooth analysis. */
const SAFE = { advective: 0.6, vertical: 0.3, acoustic: 0.8 };

/** MM5's usual step, shortened until the initial state, and the strongest wind at any later time, are safe. */
export function stableTimeStep({ domain, initial, boundaries }: Case, analyses: Analysis[]): number {
  const fields = Vector.ofFields({ U: initial.u, V: initial.v, W: initial.w, T: initial.t });

  const mapFactor = domain.mapFactorDot.data;
  let fastest = 0;
  for (const { u, v } of analyses) {
    u.values.data.forEach((east, at) => {
      const speed = (Math.abs(east) + Math.abs(v.values.data[at])) * mapFactor[at % mapFactor.length];
      if (speed > fastest) fastest = speed;
    });
  }

  let timeStep = usualTimeStep(domain.spacing);
  const isSafe = (): boolean => {
    const { vertical, acoustic } = new CourantMeter(domain, { timeStep }).measure(fields);
    const advective = (fastest * timeStep) / domain.spacing;
    return advective <= SAFE.advective && vertical.value <= SAFE.vertical && acoustic.value <= SAFE.acoustic;
  };
  const dividesInterval = (): boolean => timeStep <= 1 || boundaries[0].end % timeStep === 0;
  while (!(dividesInterval() && isSafe())) timeStep = roundTimeStep(0.99 * timeStep);
  return timeStep;
}

export function starterNamelist(
  { ny, nx }: Case["domain"],
  { TIMAX, TISTEP }: Record<"TIMAX" | "TISTEP", number>,
): string {
  const setting = (assignment: string, remark: string): string => ` ${`${assignment},`.padEnd(16)}! ${remark}`;
  return [
    "&PPARAM",
    setting(`TIMAX = ${TIMAX}`, "minutes; the boundaries reach this far"),
    setting(`TISTEP = ${TISTEP}`, "seconds"),
    "/",
    "&LPARAM",
    setting("IMOIST = 1", "1 stable precipitation, 2 explicit cloud and rain"),
    setting("ICUPA = 2", "cumulus: 1 none, 2 Anthes-Kuo, 3 Grell"),
    setting("IBLTYP = 1", "boundary layer: 0 none, 1 bulk, 2 Blackadar"),
    "/",
    "&OPARAM",
    setting(`TAPFRQ = ${TIMAX % 180 === 0 && TIMAX > 720 ? 180 : Math.min(60, TIMAX)}`, "minutes between outputs"),
    "/",
    "&NPARAM",
    setting(`NESTIX = ${ny}`, "dot points from south to north"),
    setting(`NESTJX = ${nx}`, "and from west to east"),
    "/\n",
  ].join("\n");
}
