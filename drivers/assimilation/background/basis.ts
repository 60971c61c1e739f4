import type { Basis } from "../../../model/background/mass.js";
import { R_DRY } from "../../../model/constants.js";
import type { Grid } from "../../../model/grid.js";
import { mixingRatio, saturationVapourPressure } from "../../../model/physics/thermodynamics.js";
import type { Atmosphere } from "../../cases/case.js";
import { emptyField, field2, mapField, meanAtCross } from "../../cases/fields.js";

/** Under a very high top, the vapour pressure of saturation would pass that of the air. */
const MOST_VAPOUR = 0.1;

export function basisOf(
  { cross, coriolis, reference }: Grid,
  { t, pp, clw, rnw }: Pick<Atmosphere, "t" | "pp" | "clw" | "rnw">,
): Basis {
  const pressure = mapField(pp, (value, at) => value + reference.pressure.data[at]);
  return {
    meanPStar: cross.pStar.data.reduce((sum, value) => sum + value) / cross.pStar.size,
    coriolis: field2(cross.pStar.shape, (y, x) => meanAtCross(coriolis, y, x)),
    temperature: t,
    density: mapField(pressure, (p, at) => p / (R_DRY * t.data[at])),
    saturation: mapField(pressure, (p, at) =>
      mixingRatio(Math.min(saturationVapourPressure(t.data[at]), MOST_VAPOUR * p), p),
    ),
    cloud: clw ?? emptyField(...t.shape),
    rain: rnw ?? emptyField(...t.shape),
  };
}
