/** The estimates that an experiment compares, by their names in summary.json. */
const ESTIMATES = { background: "background", threeDVar: "3D-Var", fourDVar: "4D-Var" } as const;

export type ByEstimate<T> = Record<keyof typeof ESTIMATES, T>;

export function mapEstimates<A, B>(
  { background, threeDVar, fourDVar }: ByEstimate<A>,
  map: (a: A) => B,
): ByEstimate<B> {
  return { background: map(background), threeDVar: map(threeDVar), fourDVar: map(fourDVar) };
}

export function titled<T>(values: ByEstimate<T>): [title: string, value: T][] {
  return Object.entries(ESTIMATES).map(([key, title]) => [title, values[key as keyof typeof ESTIMATES]]);
}
