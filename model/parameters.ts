/** The tunable constants. Gradients are taken with respect to all of them; drivers/model/parameters.ts describes each. */
export interface Parameters {
  timeFilter: number;
  offCentring: number;
  divergenceDamping: number;
  backgroundDiffusion: number;
  deformationDiffusion: number;
  relaxationRate: number;
  relaxationDiffusion: number;
}
