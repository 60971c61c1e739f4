import type { z } from "zod";
import { choice, logical, minutes, names, real, text, times, toggle, whole } from "../setting.js";

const unobserved = (variable: string, fallback = false): z.ZodDefault<z.ZodBoolean> =>
  logical(fallback, `Give direct observations of ${variable} no weight`);

export const FDPARAM = {
  IFWDRUN: choice(0, "Start the forecast from", { 0: "the analysis", 1: "the optimised initial state" }),
  LRG_PRE: toggle(1, "Stable precipitation, if IMOIST = 1"),
  IFVERIGR: choice(0, "The analysis", { 0: "minimises", 1: "only checks the gradient" }),
  ITREND: whole(20, "Last iteration of the minimisation", { min: 0 }),
  OBSTIME: times([0, 60, 120, 180], "Times of direct observations", "0, 60, 120, 180; any time for reports from files"),
  OBSTIME2: times([], "Times of indirect observations of the first type"),
  OBSTIME3: times([], "Times of indirect observations of the second type"),
  NOT_UU: unobserved("U"),
  NOT_VV: unobserved("V"),
  NOT_TT: unobserved("T"),
  NOT_QQ: unobserved("Q"),
  NOT_PP: unobserved("PP"),
  NOT_WW: unobserved("W"),
  NOT_TG: unobserved("ground temperature", true),
  NCEP_WEIGHT: choice(0, "Weights and scaling from", {
    0: "the change between two times",
    1: "a table of typical errors",
  }),
  SCLTIM1: real(0, "First of two forecast times whose difference gives weights and scaling", minutes),
  SCLTIM2: real(0, "Second of those times; 0 for the first and last observations", minutes),
  ICOEFFNT: choice(1, "Weights of indirect observations", { 0: "balance the cost's terms", 1: "as given" }),
  RESTART: logical(false, "Resume a minimisation"),
  MSSPATH: text("", "Folder of a minimisation's restart file, relative to --out"),
  MSS_INTV: whole(5, "Iterations between saves of that file", { min: 1 }),
};

/** Settings of the variational analysis that MM5 did not have. */
export const VARPARAM = {
  ADJUST_BDY: logical(false, "4D-Var adjusts the lateral boundary tendencies"),
  QTOP: real(30000, "Direct observations of moisture have no weight at pressures below this", { unit: "Pa", min: 0 }),
  WINDOW: real(0, "Span of the observations that one analysis takes, and the time between cycles", {
    ...minutes,
    derivedDefault:
      "0, for 180 in 3D-Var, and in 4D-Var 360 with reports and else the last OBSTIME; less if the boundaries end",
  }),
  CYCLES: whole(1, "Analyses in a row, the forecast from each being the next one's background", { min: 1 }),
  INCREMENTAL: logical(false, "Minimise by outer loops and conjugate gradients, and not by L-BFGS"),
  OBSTIME_TOL: real(15, "How far a report may lie from a time of OBSTIME, OBSTIME2 or OBSTIME3", minutes),
  WEIGHT2: real(1, "Factor on the cost of the kinds that OBSTIME2 governs, if ICOEFFNT = 1", { above: 0 }),
  WEIGHT3: real(1, "The same for those of OBSTIME3", { above: 0 }),
  ESTIMATE: names([], "Tunable parameters that 4D-Var estimates"),
  ESTIMATE_ERROR: real(1, "Prior error of each, as a share of its value", { above: 0 }),
  ADJUST_STATE: logical(true, "4D-Var adjusts the initial state"),
  TWIN_KINDS: names([], "Indirect kinds that a twin experiment observes at OBSTIME2 and OBSTIME3"),
  TWIN_FACTOR: real(1.5, "A twin experiment's guess has the estimated parameters wrong by this factor", { above: 0 }),
};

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

/** How incremental 4D-Var spends its effort. */
export const INCPARAM = {
  OUTER_LOOPS: whole(2, "Outer loops, each about a new run of the full model", { min: 0, max: 100 }),
  INNER_LOOPS: whole(20, "Most iterations of conjugate gradients in an outer loop", { min: 1, max: 500 }),
  INNER_TOL: real(0.1, "Share of its first gradient norm at which an inner minimisation ends", { min: 0, max: 0.9 }),
  INNER_COARSEN: whole(1, "Grid length and time step of the inner loops, as a multiple of the run's", { min: 1 }),
  INNER_PHYSICS: choice(0, "Physics of the inner loops", { 0: "the run's", 1: "simple", 2: "without condensation" }),
};

export const describeInnerModel = (settings: Record<"INNER_COARSEN" | "INNER_PHYSICS", number>): string =>
  `INNER_COARSEN = ${settings.INNER_COARSEN} and INNER_PHYSICS = ${settings.INNER_PHYSICS}`;

export const QCPARAM = {
  QC_DEPARTURE: real(5, "Reject observations more than so many spreads from the background; 0 for no check", {
    min: 0,
  }),
  QC_DUPLICATES: logical(true, "Reject all but the last of observations of one kind, place and time"),
  THIN_KM: real(0, "Keep one observation of each kind in a box of this width; 0 for no thinning", {
    unit: "km",
    min: 0,
  }),
  THIN_HPA: real(25, "Depth of that box", { unit: "hPa", above: 0 }),
  THIN_MIN: real(60, "Duration of that box; 0 to thin each time by itself", minutes),
};
