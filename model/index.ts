/** What a user's function of the forecast or observation operator may import, as `mm5-adjoint/model`. */
export type { Const, Field1, Field2, Field3, Int } from "mm5-adjoint/kernel";
export { atLeast, atMost } from "./bounds.js";
export { CP_DRY, GRAVITY, KAPPA, LATENT_HEAT, R_DRY, STANDARD_PRESSURE } from "./constants.js";
export { meanAtCross } from "./operators.js";
export { pressureAt, rainAt, seaLevelPressureAt, vorticityAt } from "./responses/quantities.js";
export type { Geography, Weather } from "./responses/records.js";
export type { Fields } from "./state.js";
export { airAt, dewPoint, groundTemperature, relativeHumidity, vapourPressure, windAt } from "./observations/air.js";
export { atLevel, basePressure, heightOf, layerPressure, layerVapour, levelAt } from "./observations/column.js";
export {
  addShares,
  onGround,
  onLevel,
  siteOf,
  type Batch,
  type Scene,
  type Site,
  type Sites,
} from "./observations/site.js";
