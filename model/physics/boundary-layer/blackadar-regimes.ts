/** The four regimes of Blackadar's boundary layer, and their corrections to the logarithmic profiles. */

/** Numbered as in MM5. */
export enum Regime {
  Stable = 1,
  DampedMechanical = 2,
  ForcedConvection = 3,
  FreeConvection = 4,
}

const CRITICAL_RICHARDSON = 0.2;
/** Depth over Obukhov length, above which convection is free. */
const FREE_INSTABILITY = 1.5;
const LEAST_CORRECTION = -10;
/** The fits for free convection hold down to this z / L. */
const LEAST_ZETA = -2;

/** `lapse` is θv of the lowest layer less that of the next, K. */
export function regimeOf(richardson: number, instability: number, lapse: number): Regime {
  if (richardson >= CRITICAL_RICHARDSON) return Regime.Stable;
  if (richardson >= 0) return Regime.DampedMechanical;
  if (instability > FREE_INSTABILITY && lapse >= 0) return Regime.FreeConvection;
  return Regime.ForcedConvection;
}

/** ψm and ψh, where `logHeight` is ln(za / zr). */
export function profileCorrections(
  regime: Regime,
  richardson: number,
  logHeight: number,
): { momentum: number; heat: number } {
  if (regime === Regime.ForcedConvection) return { momentum: 0, heat: 0 };
  if (regime === Regime.FreeConvection) {
    const zeta = Math.max(richardson * logHeight, LEAST_ZETA);
    return {
      momentum: -zeta * (1.86 + zeta * (1.07 + zeta * 0.249)),
      heat: -zeta * (3.23 + zeta * (1.99 + zeta * 0.474)),
    };
  }
  // At the critical Richardson number this reaches -10 logHeight, the value of the stable regime.
  const stability = 5 * Math.min(richardson, CRITICAL_RICHARDSON);
  const correction = Math.max((-stability * logHeight) / (1.1 - stability), LEAST_CORRECTION);
  return { momentum: correction, heat: correction };
}
