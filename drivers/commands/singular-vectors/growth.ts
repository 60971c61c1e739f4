/**
 * The growth of perturbations about one run. With E the energy norm, M the tangent-linear model and P the target,
 * the singular vectors are E^-½ v for the eigenvectors v of E^-½ Mᵀ PᵀE P M E^-½, whose eigenvalues are σ².
 */
import type { Region, Weather } from "../../../model/responses/records.js";
import { difference, plusScaled } from "../../algebra/vectors.js";
import { fieldViews } from "../../simulation/fields.js";
import { energyNorm, type Context } from "../../simulation/responses/built-in.js";
import { massShare, wholeDomain } from "../../simulation/responses/energy-region.js";
import { weatherOf } from "../../simulation/responses/records.js";
import { stabilityWatch } from "../../simulation/stability.js";
import { runForward, runTangent, type LinearVisitor, type Trajectory } from "../../simulation/window.js";

interface Regions {
  /** Where the initial perturbation may lie. */
  source: Region;
  /** Where its final energy counts. */
  target: Region;
}

export class Growth {
  readonly whole: Region;
  private readonly zeros: Float64Array;
  /** The basic run's first and last fields. */
  private readonly ends = new Map<number, Float64Array>();

  /** Records the run from `control` in `trajectory`. */
  constructor(
    private readonly context: Context,
    private readonly control: Float64Array,
    private readonly trajectory: Trajectory,
    readonly regions: Regions,
  ) {
    this.whole = wholeDomain(context.weatherCase.domain);
    this.zeros = context.model.outputLayout.create();
    const watch = stabilityWatch(context);
    trajectory.record(control, (time, fields) => {
      watch(time, fields);
      if (time === 0 || time === trajectory.steps) this.ends.set(time, fields.slice());
    });
  }

  /** The energy that a perturbation has in `region`, for each kilogram of the whole domain's air. */
  energy(perturbation: Float64Array, region = this.whole): number {
    return massShare(region, this.whole) * energyNorm(this.context, region, () => this.zeros).value(0, perturbation);
  }

  /** E^-½ v, as a perturbation of the control. */
  perturbation(v: Float64Array): Float64Array {
    const change = this.context.model.controlLayout.create();
    this.context.kernels.MchangeOfEnergy(this.record(v), this.whole, this.regions.source, this.record(change));
    return change;
  }

  /** The transpose of that. It destroys `gradient`. */
  transposed(gradient: Float64Array): Float64Array {
    const { model, kernels } = this.context;
    const v = model.fieldLayout.create();
    const [scaled9, change9] = [v.slice(), v.slice()].map((vector) => this.record(vector));
    kernels.AchangeOfEnergy(scaled9, this.record(v), this.whole, this.regions.source, change9, this.record(gradient));
    return v;
  }

  /** The symmetric operator above. */
  apply(v: Float64Array): Float64Array {
    const { context, trajectory, regions } = this;
    const evolved = this.evolve(this.perturbation(v));
    const norm = energyNorm(context, regions.target, () => this.zeros);
    const gradient = trajectory.adjoint((time, _, adjoint) => {
      if (time === trajectory.steps) norm.force(time, evolved, adjoint, massShare(regions.target, this.whole));
    }, "fixed");
    return this.transposed(gradient);
  }

  /** M δ. `visit` sees the basic state too. */
  evolve(perturbation: Float64Array, visit?: LinearVisitor): Float64Array {
    const { model } = this.context;
    runTangent(model, this.control, perturbation, this.trajectory.steps, visit);
    return model.shadow.slice(0, model.outputLayout.size);
  }

  /** √(final energy in the target / initial energy) of the difference that `size` δ makes to the nonlinear run. */
  nonlinear(perturbation: Float64Array, size: number): number {
    const { context, control, trajectory, regions, ends } = this;
    const energies: number[] = [];
    runForward(context.model, plusScaled(control, size, perturbation), trajectory.steps, (time, fields) => {
      const basic = ends.get(time);
      if (basic) energies.push(this.energy(difference(fields, basic), time === 0 ? this.whole : regions.target));
    });
    return Math.sqrt(energies[1] / energies[0]);
  }

  private record(vector: Float64Array): Weather {
    return weatherOf(fieldViews(this.context.model.fieldLayout, vector));
  }
}
