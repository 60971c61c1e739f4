/** Every setting, with its default, unit, bounds and meaning, under the namelist group where it usually stands. */
import { z } from "zod";
import { PARAMETERS } from "../parameters.js";
import { FDPARAM, VARPARAM } from "./groups/assimilation.js";
import { BGPARAM } from "./groups/assimilation.js";
import { INCPARAM } from "./groups/assimilation.js";
import { QCPARAM } from "./groups/assimilation.js";
import { OPARAM } from "./groups/output.js";
import { LPARAM } from "./groups/physics.js";
import { choice, descriptions, interval, minutes, perDomain, real, toggle, whole } from "./setting.js";
import type { Description } from "./setting.js";

const gridSize = { perDomain: true, min: 1, derivedDefault: "the case's" };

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
  { name: "VARPARAM", topic: "assimilation, beyond MM5's settings", settings: VARPARAM },
  { name: "BGPARAM", topic: "background error", settings: BGPARAM },
  { name: "INCPARAM", topic: "incremental 4D-Var", settings: INCPARAM },
  { name: "QCPARAM", topic: "quality control of observations", settings: QCPARAM },
  { name: "TPARAM", topic: "the model's tunable parameters", settings: TPARAM },
  { name: "NPARAM", topic: "the grid and nests", settings: NPARAM },
];

export const switchesSchema = z.object({
  ...PPARAM,
  ...LPARAM,
  ...OPARAM,
  ...FDPARAM,
  ...VARPARAM,
  ...BGPARAM,
  ...INCPARAM,
  ...QCPARAM,
  ...NPARAM,
});

/** The settings that have fixed names: all but the tunable parameters. */
export type Switches = z.output<typeof switchesSchema>;

export const SETTINGS = new Map<string, Description & { type: z.ZodType }>(
  GROUPS.flatMap(({ settings }) => Object.entries(settings)).map(([name, type]) => [
    name,
    { ...descriptions.get(type)!, type },
  ]),
);
