/** B, the covariance of background error, as its square root on one run's grid. */
import type { Modes } from "../../../model/background/correlation.js";
import type { Transform } from "../../../model/background/transform.js";
import type { Grid } from "../../../model/grid.js";
import { Layout } from "../../algebra/layout.js";
import { linearOperator, type LinearOperator } from "../../algebra/operator.js";
import { Vector } from "../../algebra/vector.js";
import { emptyField } from "../../cases/fields.js";
import { createGrid } from "../../cases/grid.js";
import { CONDENSATES } from "../../cases/variables.js";
import { InputError } from "../../common/errors.js";
import type { Model } from "../../simulation/model.js";
import type { Run } from "../../simulation/run.js";
import { weatherOf } from "../../simulation/vectors.js";
import { basisOf } from "./basis.js";
import { condensateModes, defaultStatistics } from "./defaults.js";
import { layModes } from "./lattice.js";
import { readStatistics } from "./statistics-file.js";
import { isPotential, levelPressures, windOfPotential } from "./statistics.js";
import type { Mode, Statistics, Variable } from "./statistics.js";

export interface Covariance {
  /** What it was made from, before the settings tuned it. */
  readonly statistics: Statistics;
  /** B^½: from a vector v, whose background term is v·v / 2, to an increment of the control's initial fields. */
  readonly squareRoot: LinearOperator;
  /** An increment whose covariance is B. */
  draw(seed: number): Vector;
}

/** From a file of `mm5ad covariance`, or else the defaults. */
export function loadCovariance(run: Run, file?: string): Covariance {
  const { domain } = run.weatherCase;
  const { BG_DEPTH } = run.settings;
  if (file === undefined) return covarianceOf(run, defaultStatistics(domain, BG_DEPTH));
  if (BG_DEPTH !== 1)
    throw new InputError(`BG_DEPTH changes only the default vertical correlations, not those of ${file}.`);
  return covarianceOf(run, readStatistics(file, levelPressures(domain)));
}

/** `statistics` must be on the run's levels. */
export function covarianceOf(run: Run, statistics: Statistics): Covariance {
  const { generated, fieldLayout, controlLayout } = run.model;
  const grid = createGrid(run.weatherCase.domain, false);
  const { transform, size } = layTransform(run, grid, statistics);
  const domain = Layout.ofSize(size);

  const [noise9, noise] = [new Vector(domain), new Vector(domain)];
  const [fields9, fields] = [new Vector(fieldLayout), new Vector(fieldLayout)];
  const [increment9, increment] = [weatherOf(fields9), weatherOf(fields)];
  const forward = generated.bind("MbackgroundIncrement", grid, transform, noise9.data, increment9);
  const adjoints = [noise9.data, noise.data, increment9, increment] as const;
  const backward = generated.bind("AbackgroundIncrement", grid, transform, ...adjoints);
  const squareRoot = linearOperator(domain, controlLayout, {
    apply(v) {
      noise9.assign(v);
      forward();
      return fields9.to(controlLayout);
    },
    transpose(gradient) {
      fields.assign(gradient);
      noise.data.fill(0);
      backward();
      return noise.copy();
    },
  });
  return { statistics, squareRoot, draw: (seed) => squareRoot.apply(Vector.noise(domain, seed)) };
}

/** The standard deviations that B implies in the middle of the domain, by field and level. */
export function deviationsOf({ fieldLayout }: Model, { squareRoot }: Covariance): Record<string, number[]> {
  const parts = fieldLayout.parts.filter(({ levels, variable }) => levels && variable!.water !== "condensate");
  const profiles = parts.map(({ name, shape: [levels, ny, nx] }) => [
    name,
    Array.from({ length: levels }, (_, k) => {
      const unit = new Vector(squareRoot.range);
      unit.field(name).set(k, ny >> 1, nx >> 1, 1);
      return squareRoot.transpose(unit).norm();
    }),
  ]);
  return Object.fromEntries(profiles);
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

  const cloudy = CONDENSATES.some(({ name, key }) => fieldLayout.has(name) && initial[key]?.data.some((q) => q > 0));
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
