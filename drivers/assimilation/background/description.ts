/** Statistics in the terms in which people think of them. */
import { deviation, isPotential, VARIABLES, windOfPotential, type Statistics, type Variable } from "./statistics.js";

/** By level. A potential is described by the wind that it makes. */
export interface Description {
  deviation: number[];
  /** The mean of the modes' lengths, weighted by their variance, m. */
  length: number[];
  verticalCorrelation: number[][];
}

export function describeVariables({ levels, modes }: Statistics, spacing: number): Record<Variable, Description> {
  const describe = (variable: Variable): Description => {
    const profiles = modes[variable].map(({ length, profile }) =>
      profile.map((value) => value * (isPotential(variable) ? windOfPotential(length, spacing) : 1)),
    );
    const deviations = (variable === "pressure" ? [0] : levels).map((_, k) => deviation(profiles, k));
    const normalised = profiles.map((profile) => profile.map((value, k) => value / deviations[k] || 0));
    return {
      deviation: deviations,
      length: deviations.map((_, k) =>
        normalised.reduce((sum, a, m) => sum + a[k] ** 2 * modes[variable][m].length, 0),
      ),
      verticalCorrelation: deviations.map((_, k) =>
        deviations.map((_, l) => normalised.reduce((sum, a) => sum + a[k] * a[l], 0)),
      ),
    };
  };
  return Object.fromEntries(VARIABLES.map((name) => [name, describe(name)])) as Record<Variable, Description>;
}
