/** What the output formats have in common. */
import type { Case, Domain, Field } from "./case.js";

/** Fields by their names in the table of variables. A field's shape says where on the grid it lives. */
export type NamedFields = Record<string, Field>;

export interface Snapshot {
  /** Since the start of the case. */
  seconds: number;
  fields: NamedFields;
}

/** A file that takes one time after another. Its path is untouched until `close`, and for good after `discard`. */
export interface FieldWriter {
  /** Adds the fields valid `seconds` after the start of the case. Every time must hold the same names. */
  append(seconds: number, fields: NamedFields): void;
  close(): void;
  discard(): void;
}

/** The fields that every output file carries besides those of the run. */
export function fixedFields({ domain, surface }: Case): NamedFields {
  return {
    PSTARCRS: domain.pStar,
    TERRAIN: domain.terrain,
    MAPFACCR: domain.mapFactorCross,
    MAPFACDT: domain.mapFactorDot,
    CORIOLIS: domain.coriolis,
    LATITCRS: domain.latitudeCross,
    LONGICRS: domain.longitudeCross,
    LATITDOT: domain.latitudeDot,
    LONGIDOT: domain.longitudeDot,
    LAND_USE: surface.landUse,
    TSEASFC: surface.seaTemperature,
    RES_TEMP: surface.substrateTemperature,
  };
}

export interface Placement {
  atDots: boolean;
  levels: "none" | "layers" | "interfaces";
}

export function placement(name: string, { shape }: Field, { nz, ny, nx }: Domain): Placement {
  const [above, plane] = [shape.slice(0, -2).join(), shape.slice(-2).join()];
  const atDots = plane === `${ny},${nx}`;
  const levels = ({ "": "none", [nz]: "layers", [nz + 1]: "interfaces" } as const)[above];
  if (levels && (atDots || plane === `${ny - 1},${nx - 1}`)) return { atDots, levels };
  throw new Error(`${name} is ${shape.join(" x ")}, which does not fit a grid of ${nz} x ${ny} x ${nx}`);
}
