import { BOUNDARY_RINGS, type Atmosphere, type BoundaryInterval, type Field } from "./case.js";
import { emptyField } from "./fields.js";

/** The intervals that join successive analyses, each given with its time in seconds. */
export function boundariesBetween(analyses: { seconds: number; atmosphere: Atmosphere }[]): BoundaryInterval[] {
  return analyses.slice(1).map(({ seconds: end, atmosphere: next }, n) => {
    const { seconds: start, atmosphere: present } = analyses[n];
    const [value, tendency] = [{ ...present }, { ...present }];
    for (const name of Object.keys(present) as (keyof Atmosphere)[]) {
      const [from, to] = [present[name]!, next[name]!];
      value[name] = onRings(from.shape, (at) => from.data[at]);
      tendency[name] = onRings(from.shape, (at) => (to.data[at] - from.data[at]) / (end - start));
    }
    return { start, end, value, tendency };
  });
}

function onRings([nz, ny, nx]: number[], valueAt: (index: number) => number): Field {
  const field = emptyField(nz, ny, nx);
  for (let k = 0, at = 0; k < nz; k++) {
    for (let y = 0; y < ny; y++) {
      for (let x = 0; x < nx; x++, at++) {
        if (Math.min(y, x, ny - 1 - y, nx - 1 - x) < BOUNDARY_RINGS) field.data[at] = valueAt(at);
      }
    }
  }
  return field;
}
