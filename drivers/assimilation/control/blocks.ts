/** What the minimiser adjusts, and in which variables. */
import { compose, diagonal, selection, type LinearOperator } from "../../algebra/operator.js";
import type { Vector } from "../../algebra/vector.js";
import { InputError } from "../../common/errors.js";
import type { Model } from "../../simulation/model.js";
import type { Run } from "../../simulation/run.js";
import { boundaryErrors } from "../background/boundary-errors.js";
import type { Covariance } from "../background/covariance.js";
import type { ControlBlock } from "../problem.js";
import { parameterBlock } from "./estimation.js";
import { tendencyScales } from "./scaling.js";
import { tendencyPreconditioner, wavePreconditioner } from "./wave-preconditioner.js";

/** What is known of the background's errors: their statistics, or else just the scale of each field and level. */
export type BackgroundErrors = { covariance: Covariance } | { scales: Vector; isObservedOnGrid: boolean };

/** The initial fields, the boundary tendencies and the parameters, as far as the settings have them adjusted. */
export function controlBlocks(
  run: Run,
  background: Vector,
  errors: BackgroundErrors,
  windowSeconds: number,
): ControlBlock[] {
  const { ADJUST_STATE, ADJUST_BDY, ESTIMATE, IBOUDY } = run.settings;
  if (ADJUST_BDY && IBOUDY === 0) {
    throw new InputError("ADJUST_BDY = T has nothing to adjust: the boundaries of IBOUDY = 0 are fixed.");
  }
  const blocks = [
    ...(ADJUST_STATE ? [stateBlock(run, errors)] : []),
    ...(ADJUST_BDY ? [boundaryBlock(run, errors, windowSeconds)] : []),
    ...(ESTIMATE.length > 0 ? [parameterBlock(run, background)] : []),
  ];
  if (blocks.length > 0) return blocks;
  throw new InputError(
    "ADJUST_STATE = F leaves nothing to adjust. Name some parameters in ESTIMATE, or set ADJUST_BDY = T.",
  );
}

function stateBlock({ model, settings }: Run, errors: BackgroundErrors): ControlBlock {
  if ("covariance" in errors) return { operator: errors.covariance.squareRoot, prior: "background" };
  const scales = errors.scales.copy();
  // The air feels the ground too faintly to tell its temperature, so that is adjusted only if it is observed.
  if (scales.layout.has("GROUND_T") && settings.NOT_TG) scales.values("GROUND_T").fill(0);
  const preconditioner = errors.isObservedOnGrid ? wavePreconditioner(model.domain, scales) : undefined;
  return { operator: scaling(model, scales), preconditioner };
}

function boundaryBlock(run: Run, errors: BackgroundErrors, windowSeconds: number): ControlBlock {
  const { model } = run;
  if ("covariance" in errors) {
    return { operator: boundaryErrors(run, errors.covariance.statistics, windowSeconds), prior: "boundaries" };
  }
  const scales = tendencyScales(model.controlLayout, errors.scales, Math.max(windowSeconds, model.timeStep));
  return { operator: scaling(model, scales), preconditioner: tendencyPreconditioner(scales.layout) };
}

const scaling = ({ controlLayout }: Model, scales: Vector): LinearOperator =>
  compose(selection(scales.layout, controlLayout), diagonal(scales));
