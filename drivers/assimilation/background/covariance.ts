/** B, the covariance of background error, as its square root on one run's grid. */
import type { Modes } from "../../../model/background/correlation.js";
import type { Increment, Transform } from "../../../model/background/transform.js";
import type { Grid } from "../../../model/grid.js";
import type { Layout } from "../../algebra/layout.js";
import { norm } from "../../algebra/vectors.js";
import { emptyField } from "../../cases/fields.js";
import { createGrid } from "../../cases/grid.js";
import { InputError } from "../../common/errors.js";
import { loadGenerated } from "../../simulation/kernels.js";
import type { Run } from "../../simulation/run.js";
import { basisOf } from "./basis.js";
import { condensateModes, defaultStatistics } from "./defaults.js";
import { layModes } from "./lattice.js";
import { readStatistics } from "./statistics-file.js";
import {
  isPotential,
  levelPressures,
  windOfPotential,
  type Mode,
  type Statistics,
  type Variable,
} from "./statistics.js";

export interface Covariance {
  /** Of the control vector v, whose background term is v·v / 2. */
  readonly size: number;
  /** What it was made from, before the settings tuned it. */
  readonly statistics: Statistics;
  /** B^½ v, in the model's `fieldLayout`. */
  increment(v: Float64Array): Float64Array;
  /** Its transpose, of a vector that begins with that layout. */
  transpose(fields: Float64Array): Float64Array;
  /** The standard deviations that B implies in the middle of the domain, by field and level. */
  deviations(): Record<string, number[]>;
}

/** From a file of `mm5ad covariance`, or else the defaults. */
export async function loadCovariance(run: Run, file?: string): Promise<Covariance> {
  const { domain } = run.weatherCase;
  const { BG_DEPTH } = run.settings;
  if (file === undefined) return covarianceOf(run, defaultStatistics(domain, BG_DEPTH));
  if (BG_DEPTH !== 1)
    throw new InputError(`BG_DEPTH changes only the default vertical correlations, not those of ${file}.`);
  return covarianceOf(run, readStatistics(file, levelPressures(domain)));
}

/** `statistics` must be on the run's levels. */
export async function covarianceOf(run: Run, statistics: Statistics): Promise<Covariance> {
  const { backend, threads, fieldLayout: layout } = run.model;
  const kernels = await loadGenerated({ backend, threads });
  const grid = createGrid(run.weatherCase.domain, false);
  const { transform, size } = layTransform(run, grid, statistics);

  const [noise, fields] = [new Float64Array(size), layout.create()];
  const forward = kernels.bind("MbackgroundIncrement", grid, transform, noise, incrementOf(layout, fields));
  const [adjointNoise, adjointFields] = [new Float64Array(size), layout.create()];
  const backward = kernels.bind(
    "AbackgroundIncrement",
    grid,
    transform,
    noise,
    adjointNoise,
    incrementOf(layout, fields),
    incrementOf(layout, adjointFields),
  );

  function transpose(vector: Float64Array): Float64Array {
    adjointFields.set(vector.subarray(0, layout.size));
    adjointNoise.fill(0);
    backward();
    return adjointNoise.slice();
  }

  return {
    size,
    statistics,
    increment(v) {
      if (v.length !== size) throw new Error(`The background's control has ${size} values, not ${v.length}.`);
      noise.set(v);
      forward();
      return fields.slice();
    },
    transpose,
    deviations() {
      const unit = layout.create();
      const profile = (name: string): number[] => {
        const field = layout.view(unit, name);
        const [levels, ny, nx] = field.shape;
        return Array.from({ length: levels }, (_, k) => {
          unit.fill(0);
          field.set(k, ny >> 1, nx >> 1, 1);
          return norm(transpose(unit));
        });
      };
      const names = ["U", "V", "W", "T", "PP", "Q"].filter((name) => layout.has(name));
      return Object.fromEntries(names.map((name) => [name, profile(name)]));
    },
  };
}

function layTransform(run: Run, grid: Grid, { modes, balance }: Statistics): { transform: Transform; size: number } {
  const { domain, initial } = run.weatherCase;
  const { BG_ERROR, BG_HUMIDITY, BG_LENGTH, BG_BALANCE, BG_TAPER } = run.settings;
  const { fieldLayout } = run.model;
  let size = 0;

  function lay(variable: Variable | "condensate", given: Mode[], factor = 1): Modes {
    const tuned = (factor > 0 ? given : []).map(({ length, profile }) => {
      const sameWind = windOfPotential(length, domain.spacing) / windOfPotential(BG_LENGTH * length, domain.spacing);
      const scale = BG_ERROR * factor * (isPotential(variable) ? sameWind : 1);
      return { length: BG_LENGTH * length, profile: profile.map((value) => scale * value) };
    });
    const { laid, end } = layModes(domain, variable === "pressure" ? 1 : domain.nz, tuned, size, BG_TAPER);
    size = end;
    return laid;
  }

  const cloudy = fieldLayout.has("CLW") && [initial.clw, initial.rnw].some((field) => field?.data.some((q) => q > 0));
  const transform: Transform = {
    streamfunction: lay("streamfunction", modes.streamfunction),
    velocityPotential: lay(
      "velocityPotential",
      modes.velocityPotential.map((mode) => withoutColumnMean(grid, mode)),
    ),
    temperature: lay("temperature", modes.temperature),
    pressure: lay("pressure", modes.pressure),
    humidity: lay("humidity", modes.humidity, fieldLayout.has("Q") ? BG_HUMIDITY : 0),
    condensate: lay("condensate", condensateModes(domain), cloudy ? BG_HUMIDITY : 0),
    balance: { temperature: emptyField(domain.nz), pressure: BG_BALANCE * balance.pressure },
    basis: basisOf(grid, initial),
  };
  transform.balance.temperature.data.set(balance.temperature.map((share) => BG_BALANCE * share));
  return { transform, size };
}

/** Divergence that does not cancel over the column would leave as a Lamb wave, at the speed of sound. */
function withoutColumnMean({ levels }: Grid, { length, profile }: Mode): Mode {
  const mean = profile.reduce((sum, value, k) => sum + value * levels.thickness.get(k), 0);
  return { length, profile: profile.map((value) => value - mean) };
}

function incrementOf(layout: Layout, vector: Float64Array): Increment {
  const [u, v, w, t, pp, q, clw, rnw] = ["U", "V", "W", "T", "PP", "Q", "CLW", "RNW"].map((name) =>
    layout.has(name) ? layout.view(vector, name) : emptyField(0, 0, 0),
  );
  return { u, v, w, t, pp, q, clw, rnw };
}
