/** The Courant numbers of the model's explicit schemes. Each scheme is stable only while its number is below about 1. */
import { GAMMA, GRAVITY, R_DRY } from "../../model/constants.js";
import { shortStepCount } from "../../model/dynamics/acoustic/acoustic-steps.js";
import type { Grid } from "../../model/grid.js";
import { atInterface } from "../../model/operators.js";
import type { Vector } from "../algebra/vector.js";
import type { Domain } from "../cases/case.js";
import { field2, field3 } from "../cases/fields.js";
import { placeOf, type Place } from "../cases/places/located.js";
import type { Model } from "./model.js";
import { geographyOf } from "./responses/records.js";

export interface Peak extends Place {
  value: number;
}

/** The largest of each over the predicted crosses. */
export interface CourantNumbers {
  /** (|u| + |v|) m Δt / Δ */
  advective: Peak;
  /** |dσ/dt| Δt / Δσ, on the interface above layer k. */
  vertical: Peak;
  /** √(γ R T) m δτ / Δ, on the short step δτ. */
  acoustic: Peak;
}

class Greatest {
  value = Number.MIN_VALUE;
  at = 0;

  offer(value: number, at: number): void {
    if (!(value > this.value)) return;
    this.value = value;
    this.at = at;
  }
}

/** Measures often in a run, so it makes one pass over flat arrays with all that is fixed worked out before. */
export class CourantMeter {
  /** δτ, s. */
  readonly shortStep: number;
  private readonly grid: Grid;
  /** m Δt / Δ, and m Δt ∇(ln p*), each over 4 because they multiply the sum of four dots. */
  private readonly cellsPerSpeed: Float64Array;
  private readonly slopeX: Float64Array;
  private readonly slopeY: Float64Array;
  /** ρ0 g Δt / p* on interfaces: the σ that rising air crosses in a step, for each m/s. */
  private readonly sigmaPerSpeed: Float64Array;
  /** The σ that the level wind of the layer above crosses in a step, over -σ. */
  private readonly crossingAbove: Float64Array;

  constructor(
    private readonly domain: Domain,
    private readonly model: Pick<Model, "timeStep">,
  ) {
    const { timeStep } = model;
    const { nz, cross, levels, reference, spacing } = (this.grid = geographyOf(domain));
    const perDot = (factor: (y: number, x: number) => number): Float64Array =>
      field2(cross.pStar.shape, (y, x) => (factor(y, x) * cross.mapFactor.get(y, x) * timeStep) / 4).data;
    this.cellsPerSpeed = perDot(() => 1 / spacing);
    this.slopeX = perDot((y, x) => cross.slopeX.get(y, x) / cross.pStar.get(y, x));
    this.slopeY = perDot((y, x) => cross.slopeY.get(y, x) / cross.pStar.get(y, x));
    this.sigmaPerSpeed = field3([nz, cross.ny, cross.nx], (k, y, x) =>
      k === 0 ? 0 : (atInterface(levels, reference.density, k, y, x) * GRAVITY * timeStep) / cross.pStar.get(y, x),
    ).data;
    this.crossingAbove = new Float64Array(cross.ny * cross.nx);
    const clock = { step: 1, timeStep, interval: 0, elapsed: 0, startDay: 0, radiationSteps: 1 };
    this.shortStep = (2 * timeStep) / shortStepCount(this.grid, clock);
  }

  measure(fields: Vector): CourantNumbers {
    const { cellsPerSpeed, slopeX, slopeY, sigmaPerSpeed, crossingAbove, model } = this;
    const { nz, levels } = this.grid;
    const { ny, nx } = this.grid.cross;
    const [u, v, w, t] = ["U", "V", "W", "T"].map((name) => fields.values(name));
    const [advective, vertical, sound] = [new Greatest(), new Greatest(), new Greatest()];

    for (let k = 0; k < nz; k++) {
      const layersPerSigma = levels.spacingInverse.get(k);
      const above = levels.interfaceSigma.get(k) * levels.upperWeight.get(k);
      const below = levels.interfaceSigma.get(k) - above;
      for (let y = 1; y < ny - 1; y++) {
        const south = (k * (ny + 1) + y) * (nx + 1);
        const north = south + nx + 1;
        let uWest = u[south + 1] + u[north + 1];
        let vWest = v[south + 1] + v[north + 1];
        for (let x = 1, column = y * nx + 1, at = k * ny * nx + column; x < nx - 1; x++, column++, at++) {
          const uEast = u[south + x + 1] + u[north + x + 1];
          const vEast = v[south + x + 1] + v[north + x + 1];
          const uSum = uWest + uEast;
          const vSum = vWest + vEast;
          uWest = uEast;
          vWest = vEast;

          const scale = cellsPerSpeed[column];
          const crossing = uSum * slopeX[column] + vSum * slopeY[column];
          const sigma = sigmaPerSpeed[at] * w[at] + above * crossingAbove[column] + below * crossing;
          crossingAbove[column] = crossing;
          advective.offer((Math.abs(uSum) + Math.abs(vSum)) * scale, at);
          vertical.offer(Math.abs(sigma) * layersPerSigma, at);
          sound.offer(t[at] * scale * scale, at);
        }
      }
    }
    const peak = (value: number, at: number): Peak => ({ value, ...placeOf(this.domain, [nz, ny, nx], at) });
    return {
      advective: peak(advective.value, advective.at),
      vertical: peak(vertical.value, vertical.at),
      acoustic: peak((4 * Math.sqrt(GAMMA * R_DRY * sound.value) * this.shortStep) / model.timeStep, sound.at),
    };
  }
}
