import type { Geography } from "../../../model/responses/records.js";
import type { Domain } from "../../cases/case.js";
import { createGrid } from "../../cases/grid.js";
import { memoised } from "../../common/cached.js";

/** The grid as functions of the forecast take it. */
export const geographyOf = memoised((domain: Domain): Geography => {
  const { terrain, latitudeCross: latitude, longitudeCross: longitude, latitudeDot, longitudeDot } = domain;
  return { ...createGrid(domain, true), terrain, latitude, longitude, latitudeDot, longitudeDot };
});
