/** The functions of model/responses as functionals, on their generated adjoints. */
import ndarray from "ndarray";
import type { Region, Weather } from "../../../model/responses/records.js";
import type { Field } from "../../cases/case.js";
import type { Place } from "../../cases/places/parse.js";
import { InputError } from "../../common/errors.js";
import { fieldViews } from "../fields.js";
import { loadGenerated, type Kernels } from "../kernels.js";
import type { Run } from "../run.js";
import type { Functional, Reference } from "./functional.js";
import { geographyOf, weatherIn, weatherOf } from "./records.js";
import { createRegion, type Staggering } from "./region.js";

/** What a function of the forecast is bound to. */
export interface Context extends Run {
  kernels: Kernels;
}

export async function contextOf(run: Run): Promise<Context> {
  const { kernels } = await loadGenerated({ backend: run.model.backend });
  return { ...run, kernels };
}

/** Something that can be averaged over a region. */
interface Quantity extends Staggering {
  units: string;
  referenceFields?: string[];
  meanOver(context: Context, region: Region, reference: Reference): Functional;
}

/** The total energy of the fields less `reference`, in J/kg. Against zeros it is the norm ½ xᵀEx, with the gradient Ex. */
export function energyNorm({ model, kernels }: Context, region: Region, reference: Reference): Functional {
  const truthAt = (time: number): Weather => weatherOf(fieldViews(model.fieldLayout, reference(time)));
  return {
    value: (time, fields) => kernels.MerrorEnergy(weatherIn(model, fields), truthAt(time), region),
    force: (time, fields, adjoint, weight = 1) =>
      kernels.AerrorEnergy(weatherIn(model, fields), weatherIn(model, adjoint), truthAt(time), region, weight),
  };
}

function rainMean({ model, kernels }: Context, region: Region): Functional {
  return {
    value: (_, fields) => kernels.MmeanRain(weatherIn(model, fields), region),
    force: (_, fields, adjoint, weight = 1) =>
      kernels.AmeanRain(weatherIn(model, fields), weatherIn(model, adjoint), region, weight),
  };
}

function derivedMean(name: "meanSeaLevelPressure" | "meanVorticity"): Quantity["meanOver"] {
  return ({ model, weatherCase, kernels }, region) => {
    const grid = geographyOf(weatherCase.domain);
    return {
      value: (_, fields) => kernels[`M${name}`](weatherIn(model, fields), grid, region),
      force: (_, fields, adjoint, weight = 1) =>
        kernels[`A${name}`](weatherIn(model, fields), weatherIn(model, adjoint), grid, region, weight),
    };
  };
}

function fieldMean(name: string): Quantity["meanOver"] {
  return ({ model: { outputLayout }, kernels }, region) => {
    const withLevels = [1, ...outputLayout.part(name).shape].slice(-3);
    const fieldIn = (vector: Float64Array): Field => ndarray(outputLayout.values(vector, name), withLevels);
    return {
      value: (_, fields) => kernels.MmeanField(fieldIn(fields), region),
      force: (_, fields, adjoint, weight = 1) => kernels.AmeanField(fieldIn(fields), fieldIn(adjoint), region, weight),
    };
  };
}

/** The fields that the run carries, and what can be derived from them. */
function quantitiesOf({ model: { outputLayout } }: Context): Map<string, Quantity> {
  const quantities = new Map<string, Quantity>(
    outputLayout.parts.map((part) => [part.name, { ...part, meanOver: fieldMean(part.name) }]),
  );
  if (outputLayout.has("RAIN_NON")) quantities.set("RAIN", { units: "kg m-2", meanOver: rainMean });
  return quantities
    .set("SLP", { units: "Pa", meanOver: derivedMean("meanSeaLevelPressure") })
    .set("VORTICITY", { units: "s-1", levels: "layer", meanOver: derivedMean("meanVorticity") })
    .set("ENERGY", {
      units: "J kg-1",
      levels: "layer",
      byMass: true,
      referenceFields: ["U", "V", "W", "T", "PP"],
      meanOver: energyNorm,
    });
}

export interface Measure extends Functional {
  units: string;
  region: Region;
  staggering: Staggering;
  /** The fields that it reads from the reference. */
  referenceFields: string[];
}

/** The quantity called `name` at a point, or its mean over a box. */
export function builtInMeasure(context: Context, name: string, place: Place, reference: Reference): Measure {
  const quantities = quantitiesOf(context);
  const quantity = quantities.get(name);
  if (!quantity) throw new InputError(`this run has no ${name}; it has ${[...quantities.keys()].join(", ")}`);
  const { units, referenceFields = [], meanOver } = quantity;
  const region = createRegion(context.weatherCase.domain, place, quantity);
  return { ...meanOver(context, region, reference), units, region, staggering: quantity, referenceFields };
}
