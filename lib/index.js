// Node cannot import TypeScript from an installed package, so the library comes through the bundle.
import { importSource } from "../bin/bundle.js";

export const { generate, load, verify, SubsetError, OutputError, ArgumentError, KernelError } =
  await importSource("ad-transform/index.ts");
