/** What a user's function of the forecast may import, as `mm5-adjoint/model`. */
export type { Const, Field1, Field2, Field3, Int } from "mm5-adjoint/kernel";
export { CP_DRY, GRAVITY, KAPPA, LATENT_HEAT, R_DRY, STANDARD_PRESSURE } from "./constants.js";
export { meanAtCross } from "./operators.js";
export { pressureAt, rainAt, seaLevelPressureAt, vorticityAt } from "./responses/quantities.js";
export type { Geography, Weather } from "./responses/records.js";
export type { Fields } from "./state.js";
