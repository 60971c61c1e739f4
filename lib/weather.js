// Node cannot import TypeScript from an installed package, so the library comes through the bundle.
import { importSource } from "../bin/bundle.js";

export const {
  openModel,
  Vector,
  compose,
  transpose,
  diagonal,
  linearOperator,
  misfit,
  minimise,
  solve,
  leadingEigenpairs,
  InputError,
  RunError,
} = await importSource("lib/weather/index.ts");
