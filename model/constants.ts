/** Physical constants, with MM5's values. */

export const GRAVITY = 9.81; // m s-2
export const R_DRY = 287.04; // J kg-1 K-1
export const CP_DRY = 1004; // J kg-1 K-1
export const R_VAPOUR = 461.5; // J kg-1 K-1
export const KAPPA = R_DRY / CP_DRY;
/** cp / cv */
export const GAMMA = 1 / (1 - KAPPA);
/** Tv = T (1 + VAPOUR_BUOYANCY q), and cpm = cp (1 + VAPOUR_HEAT_CAPACITY q). */
export const VAPOUR_BUOYANCY = 0.608;
export const VAPOUR_HEAT_CAPACITY = 0.8;
/** The molar mass of water over that of dry air. */
export const EPSILON = 0.622;
/** Of condensation. */
export const LATENT_HEAT = 2.5e6; // J kg-1
export const FREEZING_POINT = 273.15; // K
/** The pressure at which potential temperature is temperature. */
export const STANDARD_PRESSURE = 1e5; // Pa
export const VON_KARMAN = 0.4;
export const STEFAN_BOLTZMANN = 5.67051e-8; // W m-2 K-4
export const EARTH_ROTATION = 7.2921e-5; // s-1
export const EARTH_RADIUS = 6.37e6; // m

/** The least vapour that the model keeps, kg/kg. */
export const VAPOUR_FLOOR = 1e-14;
