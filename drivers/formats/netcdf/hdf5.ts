/** What the writer and the reader of netCDF files share. */
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";

type Hdf5 = typeof import("h5wasm/node");

/** Raised whenever a reader of the last version would misread the file. */
export const FORMAT_VERSION = 1;
export const VERSION_ATTRIBUTE = "mm5ad_format_version";
export const TENDENCY = "_TENDENCY";

/**
 * The library is large, so it is loaded when first needed. Where Node can, it is required and not imported: tsx rewrites
 * what is imported, which for these 4 MB of JavaScript takes 3 s and 600 MB.
 */
export async function loadHdf5(): Promise<Hdf5> {
  const require = createRequire(import.meta.url);
  const direct = process.features.require_module && !(".ts" in require.extensions) && import.meta.resolve;
  const hdf5: Hdf5 = direct ? require(fileURLToPath(import.meta.resolve("h5wasm/node"))) : await import("h5wasm/node");
  (await hdf5.ready).activate_throwing_error_handler();
  return hdf5;
}
