import { logical, real } from "../setting.js";

const factor = { min: 0.1, max: 10 };

/** The background term, and changes to the statistics of its errors, be they the defaults or a file's. */
export const BGPARAM = {
  BG_TERM: logical(true, "The cost has a background term", "T, but F in 4D-Var without reports or --covariance"),
  BG_ERROR: real(1, "Factor on the standard deviations of background error", { above: 0, max: 100 }),
  BG_HUMIDITY: real(1, "Further factor on those of vapour, cloud and rain", { min: 0, max: 10 }),
  BG_LENGTH: real(1, "Factor on the lengths of horizontal correlation; the wind's error stays", factor),
  BG_DEPTH: real(1, "Factor on the depths of the default vertical correlations", factor),
  BG_BALANCE: real(1, "Factor on the temperature and pressure that go with the wind", { min: 0, max: 2 }),
  BG_TAPER: logical(true, "Increments fade to zero at the lateral boundaries"),
};
