/** Makes the records that functions of the forecast take. */
import ndarray from "ndarray";
import type { Geography, Weather } from "../../../model/responses/records.js";
import type { Domain, Field } from "../../cases/case.js";
import { createGrid } from "../../cases/grid.js";
import type { NamedFields } from "../../cases/output.js";
import { fieldViews } from "../fields.js";
import type { Model } from "../model.js";

const geographies = new WeakMap<Domain, Geography>();

export function geographyOf(domain: Domain): Geography {
  if (!geographies.has(domain)) {
    const { terrain, latitudeCross: latitude, longitudeCross: longitude, latitudeDot, longitudeDot } = domain;
    geographies.set(domain, { ...createGrid(domain, true), terrain, latitude, longitude, latitudeDot, longitudeDot });
  }
  return geographies.get(domain)!;
}

/** Fields under MM5's names as a record, which shares their memory. */
export function weatherOf(fields: NamedFields): Weather {
  const named = (name: string, rank: number): Field =>
    fields[name] ?? ndarray(new Float64Array(0), Array<number>(rank).fill(0));
  return {
    u: named("U", 3),
    v: named("V", 3),
    w: named("W", 3),
    t: named("T", 3),
    pp: named("PP", 3),
    q: named("Q", 3),
    clw: named("CLW", 3),
    rnw: named("RNW", 3),
    tg: named("GROUND_T", 2),
    rain: { convective: named("RAIN_CON", 2), resolved: named("RAIN_NON", 2) },
  };
}

/** The same for a vector in the model's `outputLayout`: one time's fields, or their perturbation or adjoint. */
export function weatherIn({ outputLayout }: Model, vector: Float64Array): Weather {
  return weatherOf(fieldViews(outputLayout, vector));
}
