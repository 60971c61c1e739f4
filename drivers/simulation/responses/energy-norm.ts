/** The total-energy norm of perturbations, as operators. Energies are for each kilogram of the whole domain's air. */
import type { Region } from "../../../model/responses/records.js";
import { linearOperator, symmetric, type LinearOperator } from "../../algebra/operator.js";
import { Vector } from "../../algebra/vector.js";
import type { Model } from "../model.js";
import { weatherOf } from "../vectors.js";
import { totalEnergy } from "./built-in.js";
import { massShare, wholeDomain } from "./energy-region.js";

/** E, on the fields and rain: a perturbation x has the energy ½ xᵀE x within `region`. */
export function energyNorm(model: Model, region: Region): LinearOperator {
  const [energy, share] = [totalEnergy(model, region), massShare(region, wholeDomain(model.domain))];
  return symmetric(model.outputLayout, (x) => energy.gradient(x).times(share));
}

/** The same energy as a function, which needs no adjoint. */
export function energyWithin(model: Model, region: Region): (perturbation: Vector) => number {
  const [energy, share] = [totalEnergy(model, region), massShare(region, wholeDomain(model.domain))];
  return (perturbation) => share * energy.value(perturbation);
}

/** E^-½: from v to a perturbation of the control that lies within `source`, and has the energy ½ vᵀv. */
export function energyScaling(model: Model, source: Region): LinearOperator {
  const { fieldLayout, controlLayout, generated } = model;
  const { MchangeOfEnergy, AchangeOfEnergy } = generated.kernels;
  const whole = wholeDomain(model.domain);
  return linearOperator(fieldLayout, controlLayout, {
    apply(v) {
      const change = new Vector(controlLayout);
      MchangeOfEnergy(weatherOf(v), whole, source, weatherOf(change));
      return change;
    },
    transpose(gradient) {
      const [v, v9, change9] = [0, 0, 0].map(() => new Vector(fieldLayout));
      AchangeOfEnergy(weatherOf(v9), weatherOf(v), whole, source, weatherOf(change9), weatherOf(gradient.copy()));
      return v;
    },
  });
}
