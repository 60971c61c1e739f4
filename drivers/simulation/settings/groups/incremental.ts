import { choice, real, whole } from "../setting.js";

/** How incremental 4D-Var spends its effort. */
export const INCPARAM = {
  OUTER_LOOPS: whole(2, "Outer loops, each about a new run of the full model", { min: 0, max: 100 }),
  INNER_LOOPS: whole(20, "Most iterations of conjugate gradients in an outer loop", { min: 1, max: 500 }),
  INNER_TOL: real(0.1, "Share of its first gradient norm at which an inner minimisation ends", { min: 0, max: 0.9 }),
  INNER_COARSEN: whole(1, "Grid length and time step of the inner loops, as a multiple of the run's", { min: 1 }),
  INNER_PHYSICS: choice(0, "Physics of the inner loops", { 0: "the run's", 1: "simple", 2: "without condensation" }),
};

export const describeInnerModel = (settings: Record<"INNER_COARSEN" | "INNER_PHYSICS", number>): string =>
  `INNER_COARSEN = ${settings.INNER_COARSEN} and INNER_PHYSICS = ${settings.INNER_PHYSICS}`;
