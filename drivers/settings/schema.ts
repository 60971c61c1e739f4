/** Every setting, with its default, unit, bounds and meaning, under the namelist group where it usually stands. */
import { z } from "zod";
import { PARAMETERS } from "../model/parameters.js";
import { choice, descriptions, logical, real, text, times, toggle, whole, type Description } from "./setting.js";

const minutes = { unit: "min", min: 0 };
const interval = { unit: "min", above: 0 };
const perDomain = { perDomain: true, min: 0 };
const gridSize = { perDomain: true, min: 1, derivedDefault: "the case's" };
const moistureDefault = { derivedDefault: "as IDRY, IMOIST and IEXICE say" };
const unobserved = (variable: string, fallback = false): z.ZodDefault<z.ZodBoolean> =>
  logical(fallback, `Give direct observations of ${variable} no weight`);

const TUNABLE = Object.fromEntries(
  Object.values(PARAMETERS).map(({ name, default: fallback, description, unit, min, max }) => [
    name,
    real(fallback, description, { min, max, unit: unit === "1" ? undefined : unit }),
  ]),
);

const PPARAM = {
  TIMAX: real(1440, "Length of the run", { ...interval, derivedDefault: "1440, or as far as the boundaries reach" }),
  TISTEP: real(360, "Time step", {
    unit: "s",
    above: 0,
    derivedDefault: "3 s for each km of grid length, shortened to divide an hour",
  }),
  ZZLND: TUNABLE.ZZLND,
  ZZWTR: TUNABLE.ZZWTR,
  ALBLND: TUNABLE.ALBLND,
  THINLD: TUNABLE.THINLD,
  XMAVA: TUNABLE.XMAVA,
  CONF: TUNABLE.CONF,
  IABSOR: toggle(0, "Sponge under the model top"),
};

const LPARAM = {
  IDRY: choice(0, "Water vapour", { 0: "carried", 1: "absent" }),
  IMOIST: choice(1, "Condensation", { 0: "none (passive vapour)", 1: "stable precipitation", 2: "explicit moisture" }),
  IEXICE: choice(0, "Explicit moisture", { 0: "warm rain", 1: "simple ice" }),
  IMPHYS: choice(
    2,
    "Release 3's shorthand for the three above",
    {
      0: "passive vapour",
      1: "dry",
      2: "stable precipitation",
      3: "warm rain",
      4: "simple ice",
      5: "mixed phase",
      6: "Goddard",
      7: "Reisner graupel",
      8: "Schultz",
    },
    moistureDefault,
  ),
  IFDRY: choice(0, "Latent heating", { 0: "kept", 1: "dropped" }),
  IEVAP: choice(1, "Evaporation of explicit rain", { [-1]: "none", 0: "without cooling", 1: "normal" }),
  ICUPA: choice(2, "Cumulus", {
    1: "none",
    2: "Anthes-Kuo",
    3: "Grell",
    4: "Arakawa-Schubert",
    5: "Fritsch-Chappell",
    6: "Kain-Fritsch",
    7: "Betts-Miller",
    8: "Kain-Fritsch 2",
  }),
  ICUSTB: toggle(1, "The Anthes-Kuo scheme's tests of the sounding"),
  ISHALLO: toggle(0, "Shallow convection"),
  IBLTYP: choice(1, "Boundary layer", {
    0: "frictionless",
    1: "bulk",
    2: "Blackadar",
    3: "Burk-Thompson",
    4: "Eta",
    5: "MRF",
    6: "Gayno-Seaman",
    7: "Pleim-Chang",
  }),
  IVMIXM: toggle(1, "Convective mixing of momentum in the Blackadar scheme"),
  IMVDIF: toggle(0, "Moist vertical diffusion in cloud"),
  ICDCON: toggle(0, "Constant exchange coefficients in the bulk scheme"),
  ISFFLX: toggle(1, "Surface fluxes of heat and moisture"),
  ITGFLG: choice(1, "Ground temperature", { 1: "predicted", 3: "constant" }),
  ISFPAR: choice(1, "Surface properties", { 0: "from PPARAM", 1: "from land use" }),
  IFSNOW: toggle(0, "Effects of snow cover"),
  IMOIAV: toggle(0, "Moisture availability that varies in time"),
  ISOIL: choice(0, "Soil", { 0: "one slab", 1: "five layers", 2: "Noah", 3: "Pleim-Xiu" }),
  ISSTVAR: toggle(0, "Sea temperature that varies in time"),
  IPOLAR: toggle(0, "Polar physics"),
  IFRAD: choice(0, "Atmospheric radiation", {
    0: "none",
    1: "simple cooling",
    2: "cloud radiation",
    3: "CCM2",
    4: "RRTM",
  }),
  RADFRQ: real(30, "Interval between radiation calls", interval),
  ICLOUD: toggle(1, "Effect of clouds on radiation at the surface"),
  ICOR3D: choice(1, "Coriolis force", { 0: "from the vertical rotation alone", 1: "in three dimensions" }),
  IFUPR: choice(0, "Model top", { 0: "rigid", 1: "radiative" }),
  IBOUDY: choice(3, "Lateral boundaries", {
    0: "fixed",
    1: "relaxation",
    2: "time-dependent",
    3: "relaxation with inflow and outflow",
    4: "sponge",
  }),
  IBMOIST: toggle(0, "Cloud and rain from the initial and boundary data"),
  IVQADV: choice(0, "Vertical advection of moisture interpolates", { 0: "its logarithm", 1: "linearly" }),
  IVTADV: choice(0, "Vertical advection of heat interpolates", { 0: "potential temperature", 1: "temperature" }),
  ITHADV: choice(0, "The heat equation advects", { 0: "temperature", 1: "potential temperature" }),
  ITPDIF: choice(1, "Horizontal diffusion acts on", { 0: "temperature", 1: "its departure from the reference" }),
  HYDPRE: real(1, "Water loading in the hydrostatic model; no effect on this one", { ...perDomain, max: 1 }),
};

const OPARAM = {
  IFTAPE: toggle(1, "Output of the forecast"),
  TAPFRQ: real(60, "Interval between output times", interval),
  BUFFRQ: real(0, "Interval at which output moves to a new file; 0 for never", minutes),
  IFREST: logical(false, "Restart the model"),
  IXTIMR: real(720, "Forecast time to restart from", minutes),
  IFSAVE: logical(false, "Write restart data"),
  SAVFRQ: real(180, "Interval between restart data", minutes),
  IFPRT: toggle(0, "Printing of sample fields"),
  PRTFRQ: real(180, "Interval between those prints", minutes),
  MASCHK: whole(0, "Interval between prints of the air and water budgets; 0 for never", minutes),
};

const FDPARAM = {
  IFWDRUN: choice(0, "Start the forecast from", { 0: "the analysis", 1: "the optimised initial state" }),
  LRG_PRE: toggle(1, "Stable precipitation, if IMOIST = 1"),
  IFVERIGR: choice(0, "4D-Var", { 0: "minimises", 1: "only checks the gradient" }),
  ITREND: whole(20, "Last iteration of the minimisation", { min: 0 }),
  OBSTIME: times([0, 60, 120, 180], "Times of direct observations"),
  OBSTIME2: times([], "Times of indirect observations of the first type"),
  OBSTIME3: times([], "Times of indirect observations of the second type"),
  NOT_UU: unobserved("U"),
  NOT_VV: unobserved("V"),
  NOT_TT: unobserved("T"),
  NOT_QQ: unobserved("Q"),
  NOT_PP: unobserved("PP"),
  NOT_WW: unobserved("W"),
  NOT_TG: unobserved("ground temperature", true),
  NCEP_WEIGHT: choice(0, "Weights and scaling from", { 0: "the observed change", 1: "NCEP's error statistics" }),
  SCLTIM1: real(0, "First of two forecast times whose difference gives weights and scaling", minutes),
  SCLTIM2: real(0, "Second of those times; 0 for the first and last observations", minutes),
  ICOEFFNT: choice(1, "Weights of indirect observations", { 0: "balance the cost's terms", 1: "as given" }),
  RESTART: logical(false, "Resume a minimisation"),
  MSSPATH: text("", "Where a minimisation's restart files go"),
  MSS_INTV: whole(5, "Iterations between those files", { min: 1 }),
};

const NPARAM = {
  NESTIX: whole(26, "Dot points from south to north; must be the case's", gridSize),
  NESTJX: whole(31, "Dot points from west to east; must be the case's", gridSize),
  LEVIDN: whole(0, "Nest level", perDomain),
  IACTIV: choice(1, "The domain is", { 1: "active" }),
  NUMNC: whole(1, "Parent of a nest; no effect", perDomain),
  NESTI: whole(1, "Row of a nest's corner; no effect", perDomain),
  NESTJ: whole(1, "Column of a nest's corner; no effect", perDomain),
  XSTNES: real(0, "When a nest starts; no effect", { ...minutes, perDomain: true }),
  XENNES: real(1440, "When a nest ends; no effect", { ...minutes, perDomain: true }),
  IOVERW: whole(1, "Source of a nest's initial state; no effect", perDomain),
  IFEED: whole(3, "Feedback from a nest; no effect", perDomain),
};

/** The tunable parameters that MM5's namelist lacks. */
const TPARAM = Object.fromEntries(Object.entries(TUNABLE).filter(([name]) => !(name in PPARAM)));

export const GROUPS: { name: string; topic: string; settings: Record<string, z.ZodType> }[] = [
  { name: "PPARAM", topic: "time and physical constants", settings: PPARAM },
  { name: "LPARAM", topic: "physics and numerics", settings: LPARAM },
  { name: "OPARAM", topic: "output", settings: OPARAM },
  { name: "FDPARAM", topic: "assimilation", settings: FDPARAM },
  { name: "TPARAM", topic: "the model's tunable parameters", settings: TPARAM },
  { name: "NPARAM", topic: "the grid and nests", settings: NPARAM },
];

export const switchesSchema = z.object({ ...PPARAM, ...LPARAM, ...OPARAM, ...FDPARAM, ...NPARAM });

/** The settings that have fixed names: all but the tunable parameters. */
export type Switches = z.output<typeof switchesSchema>;

export const SETTINGS = new Map<string, Description & { type: z.ZodType }>(
  GROUPS.flatMap(({ settings }) => Object.entries(settings)).map(([name, type]) => [
    name,
    { ...descriptions.get(type)!, type },
  ]),
);
