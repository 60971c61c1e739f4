/** Making boundary intervals, and moving them in time. */
import { BOUNDARY_RINGS, type Atmosphere, type BoundaryInterval, type Field } from "./case.js";
import { mapField } from "./fields.js";

/** Whether element `at` of a field of this shape lies on the rings that the boundary data cover. */
export function isOnRings([, ny, nx]: number[], at: number): boolean {
  const [y, x] = [Math.floor(at / nx) % ny, at % nx];
  return Math.min(y, x, ny - 1 - y, nx - 1 - x) < BOUNDARY_RINGS;
}

export function mapAtmosphere(air: Atmosphere, change: (field: Field, key: keyof Atmosphere) => Field): Atmosphere {
  const changed = { ...air };
  for (const key of Object.keys(air) as (keyof Atmosphere)[]) if (air[key]) changed[key] = change(air[key], key);
  return changed;
}

/** The intervals that join successive analyses, each given with its time in seconds. */
export function boundariesBetween(analyses: { seconds: number; atmosphere: Atmosphere }[]): BoundaryInterval[] {
  return analyses.slice(1).map(({ seconds: end, atmosphere: next }, n) => {
    const { seconds: start, atmosphere: present } = analyses[n];
    const onRings = (valueOf: (from: number, to: number) => number): Atmosphere =>
      mapAtmosphere(present, (field, key) =>
        mapField(field, (from, at) => (isOnRings(field.shape, at) ? valueOf(from, next[key]!.data[at]) : 0)),
      );
    return { start, end, value: onRings((from) => from), tendency: onRings((from, to) => (to - from) / (end - start)) };
  });
}

/** What is left of an interval after so many seconds, with its times counted from then. */
export function intervalFrom(seconds: number, { start, end, value, tendency }: BoundaryInterval): BoundaryInterval {
  const elapsed = Math.max(seconds - start, 0);
  const advance = (field: Field, key: keyof Atmosphere): Field =>
    mapField(field, (atStart, at) => atStart + elapsed * tendency[key]!.data[at]);
  const now = elapsed > 0 ? mapAtmosphere(value, advance) : value;
  return { start: start + elapsed - seconds, end: end - seconds, value: now, tendency };
}
