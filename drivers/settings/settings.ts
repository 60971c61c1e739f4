import type { Case } from "../cases/case.js";

/** Every setting, resolved, under its MM5 name. Times are in minutes, but for TISTEP in seconds. */
export interface Settings {
  TIMAX: number;
  TISTEP: number;
  TAPFRQ: number;
  IFTAPE: number;
  IDRY: number;
  ICOR3D: number;
  IBOUDY: number;
  IFUPR: number;
  /** Ascending, without the unused slots. */
  OBSTIME: number[];
  ITREND: number;
  IFVERIGR: number;
  NOT_UU: boolean;
  NOT_VV: boolean;
  NOT_TT: boolean;
  NOT_QQ: boolean;
  NOT_PP: boolean;
  NOT_WW: boolean;
  /** The model's tunable parameters that were set, by their names in the model's table. */
  parameters: Record<string, number>;
}

export interface SettingsSource {
  /** Path of an mmlif file. */
  namelist?: string;
  /** NAME=VALUE, each overriding the file. */
  set?: string[];
  /** A command's own defaults, which the file overrides. */
  defaults?: Partial<Settings>;
}

export declare function loadSettings(source: SettingsSource, weatherCase: Case): Settings;
