/** The functions of model/responses as functionals of the fields and rain, on their generated adjoints. */
import ndarray from "ndarray";
import type { Region, Weather } from "../../../model/responses/records.js";
import type { Functional } from "../../algebra/functional.js";
import { Vector } from "../../algebra/vector.js";
import type { Field } from "../../cases/case.js";
import type { Place } from "../../cases/places/parse.js";
import { DYNAMIC } from "../../cases/variables.js";
import { InputError } from "../../common/errors.js";
import type { Model } from "../model.js";
import { weatherOf } from "../vectors.js";
import { geographyOf } from "./records.js";
import { createRegion, type Staggering } from "./region.js";

/** Something that can be averaged over a region. */
interface Quantity extends Staggering {
  units: string;
  referenceFields?: string[];
  /** `reference` has the constant fields with which it compares, if it does. */
  meanOver(model: Model, region: Region, reference?: Vector): Functional;
}

/** From a function of the weather, and the adjoint that adds its gradient to a second record. */
function functionalOf(
  value: (weather: Weather) => number,
  adjoint: (weather: Weather, gradient: Weather) => void,
): Functional {
  return {
    value: (fields) => value(weatherOf(fields)),
    gradient(fields) {
      const gradient = new Vector(fields.layout);
      adjoint(weatherOf(fields), weatherOf(gradient));
      return gradient;
    },
  };
}

/** The total energy of the fields less `reference`, in J/kg. Against zeros it is the norm ½ xᵀEx, with the gradient Ex. */
export function totalEnergy(model: Model, region: Region, reference = new Vector(model.fieldLayout)): Functional {
  const [{ kernels }, truth] = [model.generated, weatherOf(reference)];
  return functionalOf(
    (weather) => kernels.MerrorEnergy(weather, truth, region),
    (weather, gradient) => kernels.AerrorEnergy(weather, gradient, truth, region, 1),
  );
}

const rainMean: Quantity["meanOver"] = ({ generated: { kernels } }, region) =>
  functionalOf(
    (weather) => kernels.MmeanRain(weather, region),
    (weather, gradient) => kernels.AmeanRain(weather, gradient, region, 1),
  );

function derivedMean(name: "meanSeaLevelPressure" | "meanVorticity"): Quantity["meanOver"] {
  return ({ domain, generated: { kernels } }, region) =>
    functionalOf(
      (weather) => kernels[`M${name}`](weather, geographyOf(domain), region),
      (weather, gradient) => kernels[`A${name}`](weather, gradient, geographyOf(domain), region, 1),
    );
}

function fieldMean(name: string): Quantity["meanOver"] {
  return ({ outputLayout, generated: { kernels } }, region) => {
    const withLevels = [1, ...outputLayout.part(name).shape].slice(-3);
    const fieldIn = (vector: Vector): Field => ndarray(vector.values(name), withLevels);
    return {
      value: (fields) => kernels.MmeanField(fieldIn(fields), region),
      gradient(fields) {
        const gradient = new Vector(fields.layout);
        kernels.AmeanField(fieldIn(fields), fieldIn(gradient), region, 1);
        return gradient;
      },
    };
  };
}

/** The fields that the run carries, and what can be derived from them. */
function quantitiesOf({ outputLayout }: Model): Map<string, Quantity> {
  const quantities = new Map<string, Quantity>(
    outputLayout.parts.map((part) => [part.name, { ...part, meanOver: fieldMean(part.name) }]),
  );
  if (outputLayout.has("RAIN_NON")) quantities.set("RAIN", { units: "kg m-2", meanOver: rainMean });
  return quantities
    .set("SLP", { units: "Pa", meanOver: derivedMean("meanSeaLevelPressure") })
    .set("VORTICITY", { units: "s-1", levels: "layer", meanOver: derivedMean("meanVorticity") })
    .set("ENERGY", { units: "J kg-1", levels: "layer", byMass: true, referenceFields: DYNAMIC, meanOver: totalEnergy });
}

export interface Measure {
  units: string;
  region: Region;
  staggering: Staggering;
  /** The fields that it reads from the reference. */
  referenceFields: string[];
  against(reference?: Vector): Functional;
}

/** The quantity called `name` at a point, or its mean over a box. */
export function builtInMeasure(model: Model, name: string, place: Place): Measure {
  const quantities = quantitiesOf(model);
  const quantity = quantities.get(name);
  if (!quantity) throw new InputError(`this run has no ${name}; it has ${[...quantities.keys()].join(", ")}`);
  const { units, referenceFields = [], meanOver } = quantity;
  const region = createRegion(model.domain, place, quantity);
  const against: Measure["against"] = (reference) => meanOver(model, region, reference);
  return { units, region, staggering: quantity, referenceFields, against };
}
