/** The working copy of a column that Blackadar's sub-steps advance. */
import type { Column } from "../column.js";
import { virtualTemperature } from "../thermodynamics.js";

/** θ is what is mixed; `t` and `thetaV` follow it at each `diagnoseTemperatures`. */
export interface MixingColumn extends Column {
  theta: Float64Array;
  thetaV: Float64Array;
}

export function copyForMixing(column: Column): MixingColumn {
  const { nz, t, q, exner } = column;
  const theta = new Float64Array(nz);
  const thetaV = new Float64Array(nz);
  for (let k = 0; k < nz; k++) {
    theta[k] = t[k] / exner[k];
    thetaV[k] = virtualTemperature(theta[k], q[k]);
  }
  return {
    ...column,
    u: column.u.slice(),
    v: column.v.slice(),
    t: t.slice(),
    q: q.slice(),
    clw: column.clw.slice(),
    theta,
    thetaV,
  };
}

export function diagnoseTemperatures(air: MixingColumn): void {
  const { nz, t, q, exner, theta, thetaV } = air;
  for (let k = 0; k < nz; k++) {
    t[k] = theta[k] * exner[k];
    thetaV[k] = virtualTemperature(theta[k], q[k]);
  }
}
