import type { Geography } from "../../../model/responses/records.js";
import type { Domain } from "../../cases/case.js";
import { createGrid } from "../../cases/grid.js";

const geographies = new WeakMap<Domain, Geography>();

/** The grid as functions of the forecast take it. It is made once for a domain. */
export function geographyOf(domain: Domain): Geography {
  if (!geographies.has(domain)) {
    const { terrain, latitudeCross: latitude, longitudeCross: longitude, latitudeDot, longitudeDot } = domain;
    geographies.set(domain, { ...createGrid(domain, true), terrain, latitude, longitude, latitudeDot, longitudeDot });
  }
  return geographies.get(domain)!;
}
