/** The cheaper model of the inner loops. */
import { isDeepStrictEqual } from "node:util";
import { compose, selection, translation, type LinearOperator } from "../../algebra/operator.js";
import { Vector } from "../../algebra/vector.js";
import { InputError, RunError } from "../../common/errors.js";
import { progress } from "../../common/progress.js";
import { optionsOf } from "../../simulation/options.js";
import { variantOf, type Run } from "../../simulation/run.js";
import { SampledRun } from "../../simulation/sampler.js";
import { describeInnerModel } from "../../simulation/settings/groups/assimilation.js";
import { withImplications } from "../../simulation/settings/rules.js";
import type { Settings } from "../../simulation/settings/settings.js";
import { InstabilityError } from "../../simulation/stability.js";
import type { Problem } from "../problem.js";
import { coarseCase } from "./coarse-case.js";
import { CoarseGrid, coarsened, LEAST_DOTS } from "./coarse-grid.js";
import { refinement, simplification } from "./simplification.js";

export interface InnerModel {
  /** H M S about the inner model's run from S(control): it stands in for the Jacobian of the problem's terms. */
  jacobianAt(control: Vector): LinearOperator;
  close(): void;
}

/** Returns nothing if the settings leave the model as it is. */
export function createInnerModel(
  full: Run,
  { background, terms, space, parameterRole }: Problem,
): InnerModel | undefined {
  const inner = cheaperRun(full, background, terms.run?.window.steps ?? 0);
  if (!inner) return undefined;
  const { model, settings, options } = inner.run;
  if (!terms.run)
    throw new InputError(`${describeInnerModel(settings)} need terms whose operators are the model's own.`);

  const simplify = simplification(full, inner.run, "controlLayout", inner.coarse);
  const refine = refinement(simplification(full, inner.run, "outputLayout", inner.coarse));
  const sampler = terms.run.sampler.on(inner.run, compose(refine, selection(model.stateLayout, model.outputLayout)));
  const reserved = settings.INNER_LOOPS * space.size * Float64Array.BYTES_PER_ELEMENT;
  const run = new SampledRun(model, sampler, { ...options, reserved, parameters: parameterRole });
  const { ny, nx, nz } = model.domain;
  progress(`Inner loops: ${ny} × ${nx} × ${nz} points, ${run.window.steps} steps.`);

  // A coarse grid's boundaries come from the background's forecast, and S gives only their departures from that.
  const offset = new Vector(model.controlLayout);
  const ownBoundaries = model.control.minus(simplify.apply(background));
  for (const { name } of inner.coarse ? model.controlLayout.ofKind("boundary") : [])
    offset.values(name).set(ownBoundaries.values(name));
  const operator = compose(run, translation(offset), simplify);
  return {
    jacobianAt(control) {
      try {
        return operator.linearise(control);
      } catch (error) {
        if (!(error instanceof InstabilityError)) throw error;
        throw new RunError(
          `The inner loops' model is unstable with ${describeInnerModel(settings)}: ${error.instability.fault}. Lower them, or TISTEP.`,
        );
      }
    },
    close: () => run.window.close(),
  };
}

/** A coarse one spans the same window in fewer steps. */
export function cheaperRun(
  full: Run,
  background: Vector,
  steps: number,
): { run: Run; coarse?: CoarseGrid } | undefined {
  const { INNER_COARSEN: factor, TISTEP } = full.settings;
  const settings = innerPhysics(full.settings);
  if (factor === 1) {
    return isDeepStrictEqual(optionsOf(settings), optionsOf(full.settings))
      ? undefined
      : { run: variantOf(full, { settings }) };
  }
  const { ny, nx } = coarsened(full.model.domain, factor);
  if (Math.min(ny, nx) < LEAST_DOTS) {
    throw new InputError(
      `INNER_COARSEN = ${factor} leaves ${ny} × ${nx} points, and the model needs ${LEAST_DOTS} each way. Use a smaller factor.`,
    );
  }
  const coarse = new CoarseGrid(full.model.domain, factor, full.model.generated.kernels);
  // A case needs a boundary interval, even where all observations are at the start.
  const span = Math.max(steps, 1);
  const grid = { TISTEP: (TISTEP * span) / Math.ceil(span / factor), NESTIX: ny, NESTJX: nx };
  const weatherCase = coarseCase(full, coarse, background, span);
  return { run: variantOf(full, { weatherCase, settings: { ...settings, ...grid } }), coarse };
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
