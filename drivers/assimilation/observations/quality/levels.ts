import type { Domain } from "../../../cases/case.js";
import { referencePressure } from "../../../cases/reference-state.js";
import type { Observation } from "../observation.js";

/** Pa, from the reference state if only the height is known. Undefined at the surface and for a whole column. */
export function pressureLevel({ platform, pressure, height }: Observation, { reference }: Domain): number | undefined {
  if (platform === "surface") return undefined;
  return pressure ?? (height === undefined ? undefined : referencePressure(reference, height));
}
