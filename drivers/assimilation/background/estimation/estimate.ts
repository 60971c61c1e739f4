/** Fits the statistics of the transform to samples of error. Every average is over the samples and the interior. */
import { addScaled, dot } from "../../../algebra/arrays.js";
import type { Domain, Field } from "../../../cases/case.js";
import { emptyField, levelsOf, mapField, stacked } from "../../../cases/fields.js";
import { clamp } from "../../../common/numbers.js";
import { defaultLength, defaultStatistics } from "../defaults.js";
import { gaussian, leadingProfiles, levelPressures, windOfPotential, withDeviations } from "../statistics.js";
import type { Mode, Statistics } from "../statistics.js";
import { sum, type Gradient, type Sample } from "./samples.js";

export interface Estimate {
  statistics: Statistics;
  /** About how many independent columns the samples hold. */
  independentColumns: number;
  /** The share of the variance that goes with the wind. */
  explained: { temperature: number[]; pressure: number };
  /** False where humidity keeps its defaults. */
  hasHumidity: boolean;
}

/** A field, and a step (y, x) along which its correlation is that of its variable. */
interface Probe {
  field: Field;
  steps: (readonly [number, number])[];
}

const [NORTHWARD, EASTWARD] = [
  [1, 0],
  [0, 1],
] as const;
/** Before the samples are seen, a coefficient of balance is 1, give or take this. */
const BALANCE_SPREAD = 0.5;
/** Vertical correlations are damped over this depth in ln p, times the root of the number of independent columns. */
const TRUSTED_DEPTH = 0.25;

export function estimateStatistics(domain: Domain, samples: Sample[]): Estimate {
  const levels = levelPressures(domain);
  const [, ny, nx] = samples[0].temperature.shape;
  const columnsEach = (ny * nx * domain.spacing ** 2) / (Math.PI * defaultLength(domain) ** 2);
  const independentColumns = samples.length * Math.max(columnsEach, 1);
  const depth = TRUSTED_DEPTH * Math.sqrt(independentColumns);
  const trust = (k: number, l: number): number => gaussian(Math.log(levels[k] / levels[l]), depth);

  const ofScalar = (fields: Field[]): Mode[] =>
    fitModes(
      fields.map((field) => ({ field, steps: [NORTHWARD, EASTWARD] })),
      domain.spacing,
      trust,
    );
  // A derivative of a potential has the potential's own correlation along the other axis.
  const ofPotential = (gradients: Gradient[]): Mode[] => {
    const probes = gradients.flatMap(([alongX, alongY]) => [
      { field: alongX, steps: [NORTHWARD] },
      { field: alongY, steps: [EASTWARD] },
    ]);
    return fitModes(probes, domain.spacing, trust).map(({ length, profile }) => ({
      length,
      profile: profile.map((wind) => wind / windOfPotential(length, domain.spacing)),
    }));
  };
  const all = <Name extends keyof Sample>(name: Name): Sample[Name][] => samples.map((sample) => sample[name]);

  const temperature = regress(all("temperature"), all("geostrophicTemperature"), independentColumns);
  const pressure = regress(all("pressure"), all("geostrophicPressure"), independentColumns);
  const humid = all("humidity").filter((field): field is Field => Boolean(field?.data.some((value) => value !== 0)));
  return {
    statistics: {
      levels,
      modes: {
        streamfunction: ofPotential(all("streamfunction")),
        velocityPotential: ofPotential(all("velocityPotential")),
        temperature: ofScalar(temperature.residuals),
        pressure: ofScalar(pressure.residuals),
        humidity: humid.length > 0 ? ofScalar(humid) : defaultStatistics(domain, 1).modes.humidity,
      },
      balance: { temperature: temperature.slopes, pressure: pressure.slopes[0] },
    },
    independentColumns,
    explained: { temperature: temperature.explained, pressure: pressure.explained[0] },
    hasHumidity: humid.length > 0,
  };
}

/** The mean product of two lists of planes. */
function moment(a: Field[], b: Field[]): number {
  return sum(a.length, (n) => dot(a[n].data, b[n].data)) / (a.length * a[0].size);
}

/** The planes of all the fields, by level. */
function byLevel(fields: Field[]): Field[][] {
  const planes = fields.map(levelsOf);
  return planes[0].map((_, k) => planes.map((levels) => levels[k]));
}

/** Level by level. Where the samples say little, as near the equator, the slope stays near 1. */
function regress(
  fields: Field[],
  predictors: Field[],
  independent: number,
): { slopes: number[]; explained: number[]; residuals: Field[] } {
  const [ys, xs] = [byLevel(fields), byLevel(predictors)];
  const slopes = ys.map((_, k) => {
    // Each plane's mean is left out, since the wind does not tell that of ψ.
    const [y, x] = [ys[k].map(lessMean), xs[k].map(lessMean)];
    const [xx, xy, yy] = [moment(x, x), moment(x, y), moment(y, y)];
    if (xx === 0) return 1;
    const prior = Math.max(yy - (xy * xy) / xx, 0) / (independent * BALANCE_SPREAD ** 2);
    return (xy + prior) / (xx + prior);
  });
  const left = ys.map((y, k) =>
    y.map((plane, n) => mapField(plane, (value, at) => value - slopes[k] * xs[k][n].data[at])),
  );
  return {
    slopes,
    explained: ys.map((y, k) => 1 - moment(left[k], left[k]) / moment(y, y) || 0),
    residuals: fields.map((_, n) => stacked(left.map((planes) => planes[n]))),
  };
}

function lessMean(plane: Field): Field {
  const mean = sum(plane.size, (at) => plane.data[at]) / plane.size;
  return mapField(plane, (value) => value - mean);
}

/** The eigenvectors of the vertical correlation, each with the horizontal length of its own amplitude. */
function fitModes(probes: Probe[], spacing: number, trust: (k: number, l: number) => number): Mode[] {
  const planes = byLevel(probes.map(({ field }) => field));
  const deviations = planes.map((level) => Math.sqrt(moment(level, level)));
  const inverse = deviations.map((value) => (value > 0 ? 1 / value : 0));
  const correlation = planes.map((a, k) => planes.map((b, l) => trust(k, l) * moment(a, b) * inverse[k] * inverse[l]));
  const profiles = leadingProfiles(correlation);
  return withDeviations(profiles, deviations).map((profile, m) => {
    const amplitudes = probes.map(({ steps }, n) => {
      const field = emptyField(...planes[0][n].shape);
      planes.forEach((level, k) => addScaled(field.data, profiles[m][k] * inverse[k], level[n].data));
      return { field, steps };
    });
    return { length: spacing * correlationLength(amplitudes), profile };
  });
}

/** The lag at which the correlation r falls to exp(-1/2), in grid lengths, and at most half the interior's width. */
function correlationLength(planes: Probe[]): number {
  const longest = Math.max(Math.floor(Math.min(...planes[0].field.shape) / 2), 1);
  let nearer = 0;
  for (let lag = 1; lag <= longest; lag++) {
    // For a Gaussian this is the lag in lengths.
    const apart = Math.sqrt(-2 * Math.log(clamp(correlationAt(planes, lag), 0.01, 1)));
    if (apart >= 1) return lag - (apart - 1) / (apart - nearer);
    nearer = apart;
  }
  return longest;
}

function correlationAt(planes: Probe[], lag: number): number {
  let [products, squares] = [0, 0];
  for (const { field, steps } of planes) {
    const {
      data,
      shape: [ny, nx],
    } = field;
    for (const [dy, dx] of steps) {
      for (let y = 0; y < ny - lag * dy; y++) {
        for (let x = 0; x < nx - lag * dx; x++) {
          const here = data[y * nx + x];
          const there = data[(y + lag * dy) * nx + x + lag * dx];
          products += here * there;
          squares += (here * here + there * there) / 2;
        }
      }
    }
  }
  return products / squares || 0;
}
