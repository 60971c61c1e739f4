/** The four regimes of Blackadar's boundary layer (Zhang and Anthes 1982). */

export const STABLE = 1;
export const DAMPED_MECHANICAL = 2;
export const FORCED_CONVECTION = 3;
export const FREE_CONVECTION = 4;

const CRITICAL_RICHARDSON = 0.2;
/** Depth over Obukhov length, above which convection is free. */
const FREE_INSTABILITY = 1.5;
const LEAST_CORRECTION = -10;

/** `lapse` is θv of the lowest layer less that of the next, K. */
export function regimeOf(richardson: number, instability: number, lapse: number): number {
  if (richardson >= CRITICAL_RICHARDSON) return STABLE;
  if (richardson >= 0) return DAMPED_MECHANICAL;
  if (instability > FREE_INSTABILITY && lapse >= 0) return FREE_CONVECTION;
  return FORCED_CONVECTION;
}

/** ψm, where `logHeight` is ln(za / zr). */
export function momentumCorrection(regime: number, richardson: number, logHeight: number): number {
  if (regime === STABLE) return Math.max(-10 * logHeight, LEAST_CORRECTION);
  if (regime === DAMPED_MECHANICAL)
    return Math.max((-5 * richardson * logHeight) / (1.1 - 5 * richardson), LEAST_CORRECTION);
  if (regime === FORCED_CONVECTION) return 0;
  const zeta = Math.max(richardson * logHeight, -2);
  return -zeta * (1.86 + zeta * (1.07 + zeta * 0.249));
}

/** ψh, which differs from ψm only in free convection. */
export function heatCorrection(regime: number, richardson: number, logHeight: number): number {
  if (regime !== FREE_CONVECTION) return momentumCorrection(regime, richardson, logHeight);
  const zeta = Math.max(richardson * logHeight, -2);
  return -zeta * (3.23 + zeta * (1.99 + zeta * 0.474));
}
