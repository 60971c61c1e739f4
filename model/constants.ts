/** Physical constants, with MM5's values. */

export const GRAVITY = 9.81; // m s-2
export const R_DRY = 287.04; // J kg-1 K-1
export const CP_DRY = 1004; // J kg-1 K-1
/** cp / cv */
export const GAMMA = 1 / (1 - R_DRY / CP_DRY);
/** Tv = T (1 + VAPOUR_BUOYANCY q), and cpm = cp (1 + VAPOUR_HEAT_CAPACITY q). */
export const VAPOUR_BUOYANCY = 0.608;
export const VAPOUR_HEAT_CAPACITY = 0.8;
export const EARTH_ROTATION = 7.2921e-5; // s-1
export const EARTH_RADIUS = 6.37e6; // m

/** The least vapour that the model keeps, kg/kg. */
export const VAPOUR_FLOOR = 1e-14;
