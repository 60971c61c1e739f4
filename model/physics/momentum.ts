/** Schemes change the wind at crosses, but it is predicted at dots. */
import { add, zeros, type Const, type Field3 } from "mm5-adjoint/kernel";
import type { Grid } from "../grid.js";
import { meanAtDot } from "../operators.js";
import type { Fields } from "../state.js";
import type { Column, ColumnTendency } from "./column.js";

/** p* times the tendencies of u and v at crosses, so that their mean at a dot conserves momentum. */
export interface Friction {
  u: Field3;
  v: Field3;
}

export function zeroFriction(grid: Const<Grid>): Friction {
  const { nz, cross } = grid;
  return { u: zeros(nz, cross.ny, cross.nx), v: zeros(nz, cross.ny, cross.nx) };
}

export function storeFriction(column: Column, change: ColumnTendency, friction: Friction): void {
  const { nz, y, x, pStar } = column;
  for (let k = 0; k < nz; k++) {
    friction.u.set(k, y, x, pStar * change.u[k]);
    friction.v.set(k, y, x, pStar * change.v[k]);
  }
}

export function addFrictionAtDots(grid: Const<Grid>, friction: Friction, tendency: Fields): void {
  const { inner, pStarInverse } = grid.dot;
  for (let k = 0; k < grid.nz; k++) {
    for (let y = inner.south; y < inner.north; y++) {
      for (let x = inner.west; x < inner.east; x++) {
        const perMass = pStarInverse.get(y, x);
        add(tendency.u, k, y, x, perMass * meanAtDot(friction.u, k, y, x));
        add(tendency.v, k, y, x, perMass * meanAtDot(friction.v, k, y, x));
      }
    }
  }
}
