/** Rain and snow have N0 exp(-λD) particles of diameter D, which fall at a D^b. Cloud ice has one size. */
import type { MicrophysicsParameters } from "./parameters.js";

/** Density in kg m-3; b; Γ(3 + b), Γ(4 + b) and Γ((5 + b) / 2); and F0, f1 and f2 of the ventilation F0 (f1 + f2 Sc^⅓ Re^½). */
const RAIN = {
  density: 1000,
  b: 0.8,
  gamma3: 4.694,
  gamma4: 17.84,
  gammaHalf: 1.827,
  shape: 2 * Math.PI,
  still: 0.78,
  ventilated: 0.32,
};
const SNOW = {
  density: 100,
  b: 0.41,
  gamma3: 3.013,
  gamma4: 10.28,
  gammaHalf: 1.551,
  shape: 4,
  still: 0.65,
  ventilated: 0.44,
};

/** The rain or snow in one layer. */
export interface Spectrum {
  frozen: boolean;
  /** N0, m-4. */
  intercept: number;
  /** 1 / λ, m. */
  diameter: number;
  /** a λ^-b, the fall speed at that diameter, m/s. */
  speed: number;
  presence: number;
}

/**
 * 1 for any amount that matters, and 0 for none. Rates go as powers of the amount below 1, whose slopes are
 * infinite at zero. Times this they are flat there, so the traces that advection leaves everywhere do not grow.
 */
export function presence(trace: number, amount: number): number {
  return amount / (amount + trace);
}

/** Of `rnw` > 0 in air of the given density. */
export function spectrumOf(
  parameters: MicrophysicsParameters,
  frozen: boolean,
  density: number,
  rnw: number,
): Spectrum {
  const intercept = frozen ? parameters.snowIntercept : parameters.rainIntercept;
  const diameter = Math.sqrt(
    Math.sqrt((density * rnw) / (Math.PI * (frozen ? SNOW.density : RAIN.density) * intercept)),
  );
  const speed = (frozen ? parameters.snowFallSpeed : parameters.rainFallSpeed) * diameter ** (frozen ? SNOW.b : RAIN.b);
  return { frozen, intercept, diameter, speed, presence: presence(parameters.condensateTrace, rnw) };
}

/** The mean by mass, m/s. */
export function fallSpeed(spectrum: Spectrum): number {
  return (spectrum.presence * spectrum.speed * (spectrum.frozen ? SNOW.gamma4 : RAIN.gamma4)) / 6;
}

/** The share of the cloud that is collected each second. */
export function collectionRate(parameters: MicrophysicsParameters, spectrum: Spectrum): number {
  const { frozen, intercept, diameter, speed } = spectrum;
  const efficiency = frozen ? parameters.snowCollection * SNOW.gamma3 : RAIN.gamma3;
  return spectrum.presence * (Math.PI / 4) * efficiency * intercept * speed * diameter ** 3;
}

/** The particles' uptake of vapour per unit of diffusivity, m-2. Both arguments are in m2/s. */
export function vapourUptake(spectrum: Spectrum, kinematicViscosity: number, diffusivity: number): number {
  const { frozen, intercept, diameter, speed } = spectrum;
  const ventilation = Math.cbrt(kinematicViscosity / diffusivity) * Math.sqrt((speed * diameter) / kinematicViscosity);
  const factor = frozen
    ? SNOW.shape * (SNOW.still + SNOW.ventilated * SNOW.gammaHalf * ventilation)
    : RAIN.shape * (RAIN.still + RAIN.ventilated * RAIN.gammaHalf * ventilation);
  return spectrum.presence * factor * intercept * diameter ** 2;
}

/** Of `clw` > 0, m/s. */
export function iceFallSpeed(parameters: MicrophysicsParameters, density: number, clw: number): number {
  return presence(parameters.condensateTrace, clw) * parameters.iceFallSpeed * (density * clw) ** 0.16;
}
