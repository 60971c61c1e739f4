/** The files of model/ whose exported functions are differentiated, from the repository's root. */
export const ENTRY_FILES = [
  "model/initialize.ts",
  "model/step.ts",
  "model/responses/means.ts",
  "model/responses/energy.ts",
  "model/observations/observe.ts",
  "model/background/transform.ts",
  "model/estimation.ts",
  "model/regridding/regrid.ts",
];
