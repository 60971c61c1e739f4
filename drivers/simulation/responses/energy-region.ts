/** The parts of the domain over which the energy of errors and perturbations is measured. */
import type { Region } from "../../../model/responses/records.js";
import { BOUNDARY_RINGS, type Domain } from "../../cases/case.js";
import { parsePlace, type Place } from "../../cases/places/parse.js";
import { blaming, InputError } from "../../common/errors.js";
import { createRegion } from "./region.js";

const BY_MASS = { levels: "layer", byMass: true } as const;

export const wholeDomain = (domain: Domain): Region => createRegion(domain, parsePlace("box", undefined), BY_MASS);

/** All layers of the crosses that the lateral boundaries do not drive. */
export function interior(domain: Domain): Region {
  const inside = (dots: number): Place["north"] => [BOUNDARY_RINGS + 1, dots - 1 - BOUNDARY_RINGS];
  const [north, east] = [inside(domain.ny)!, inside(domain.nx)!];
  if (north[0] > north[1] || east[0] > east[1]) {
    throw new InputError(`This grid has no points inside its ${BOUNDARY_RINGS} boundary rings.`);
  }
  return createRegion(domain, { shape: "box", geographic: false, north, east }, BY_MASS);
}

/** The box that the user gave to `option`, or else the interior. */
export function chosenRegion(domain: Domain, option: string, text: string | undefined): Region {
  if (text === undefined) return interior(domain);
  return blaming(`${option} ${text}`, () => createRegion(domain, parsePlace("box", text), BY_MASS));
}

/** The region's share of the air in `whole`. The weights of both are masses, each scaled to a sum of 1. */
export function massShare({ weight, levelWeight }: Region, whole: Region): number {
  const share = (part: Float64Array, all: Float64Array): number =>
    all.reduce((sum, mass, n) => (part[n] > 0 ? sum + mass : sum), 0);
  return share(weight.data, whole.weight.data) * share(levelWeight.data, whole.levelWeight.data);
}

/** A box of cross points, or one point. Ranges count from 0 and include both ends. */
export interface Outline {
  label: string;
  y: [number, number];
  x: [number, number];
  /** Layers, from the top. Absent for a quantity at the ground. */
  k?: [number, number];
}

export function outlineOf({ box, levels }: Region, label: string): Outline {
  return { label, y: [box.south, box.north - 1], x: [box.west, box.east - 1], k: [levels.first, levels.end - 1] };
}

/** As users write a box. */
export function formatRegion({ box, levels }: Region): string {
  return `${box.south + 1}-${box.north},${box.west + 1}-${box.east},${levels.first + 1}-${levels.end}`;
}
