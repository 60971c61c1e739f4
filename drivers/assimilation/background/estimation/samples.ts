/** Turns forecasts that are valid at one time into samples of error, in the terms of the transform. */
import { geostrophicTemperature } from "../../../../model/background/mass.js";
import type { Box, Grid } from "../../../../model/grid.js";
import { deltaXAtDot, deltaYAtDot } from "../../../../model/operators.js";
import { BOUNDARY_RINGS, type Field } from "../../../cases/case.js";
import { field3, mapField } from "../../../cases/fields.js";
import { basisOf } from "../basis.js";
import { potentialsOn } from "./potentials.js";

export interface Member {
  u: Field;
  v: Field;
  t: Field;
  pp: Field;
  q?: Field;
}

/** The derivatives of a potential along x and y, m/s. */
export type Gradient = [Field, Field];

/** Fields by (level, y, x) over the interior. */
export interface Sample {
  streamfunction: Gradient;
  velocityPotential: Gradient;
  temperature: Field;
  geostrophicTemperature: Field;
  /** The column's mean of δp / ρ, and of f ψ. */
  pressure: Field;
  geostrophicPressure: Field;
  humidity?: Field;
}

/** The boundary rings are left out, since forecasts are held together there; on a small grid, fewer. */
function interiorOf({ cross: { ny, nx } }: Grid): Box {
  const rings = Math.max(Math.min(BOUNDARY_RINGS, Math.floor(Math.min(ny, nx) / 4)), 1);
  return { south: rings, north: ny - rings, west: rings, east: nx - rings };
}

/** n members give n - 1 independent samples, each with the variance of a member. Two give their difference over √2. */
export function samplesOf(grid: Grid, ensemble: Member[]): Sample[] {
  // With the dry members last, the moist ones still give their samples of humidity.
  const members = [...ensemble.filter(({ q }) => q), ...ensemble.filter(({ q }) => !q)];
  const { nz, spacing, levels } = grid;
  const mean = (name: "t" | "pp"): Field =>
    mapField(members[0][name], (_, at) => sum(members.length, (n) => members[n][name].data[at]) / members.length);
  const basis = basisOf(grid, { t: mean("t"), pp: mean("pp") });
  const potentials = potentialsOn(grid, basis.meanPStar);

  const { south, north, west, east } = interiorOf(grid);
  type Values = (k: number, y: number, x: number) => number;
  const inside = (valueAt: Values, count = nz): Field =>
    field3([count, north - south, east - west], (k, y, x) => valueAt(k, south + y, west + x));
  const columnMean = (valueAt: Values): Field =>
    inside((_, y, x) => sum(nz, (k) => levels.thickness.get(k) * valueAt(k, y, x)), 1);
  const gradient = (potential: Field): Gradient => [
    inside((k, y, x) => deltaXAtDot(potential, k, y, x) / spacing),
    inside((k, y, x) => deltaYAtDot(potential, k, y, x) / spacing),
  ];

  return members.slice(1).map((member, index) => {
    // Helmert's contrast: a member less the mean of the n before it.
    const n = index + 1;
    const error = (name: keyof Member): Field =>
      mapField(
        member[name]!,
        (value, at) => sum(n, (m) => value - members[m][name]!.data[at]) / Math.sqrt(n * (n + 1)),
      );
    const { psi, chi } = potentials(error("u"), error("v"));
    const [t, pp, q] = [error("t"), error("pp"), member.q && error("q")];
    return {
      streamfunction: gradient(psi),
      velocityPotential: gradient(chi),
      temperature: inside((k, y, x) => t.get(k, y, x)),
      geostrophicTemperature: inside((k, y, x) => geostrophicTemperature(grid, basis, psi, k, y, x)),
      pressure: columnMean((k, y, x) => pp.get(k, y, x) / basis.density.get(k, y, x)),
      geostrophicPressure: columnMean((k, y, x) => basis.coriolis.get(y, x) * psi.get(k, y, x)),
      humidity: q && inside((k, y, x) => q.get(k, y, x) / basis.saturation.get(k, y, x)),
    };
  });
}

export function sum(count: number, termAt: (n: number) => number): number {
  let total = 0;
  for (let n = 0; n < count; n++) total += termAt(n);
  return total;
}
