/** The compiler as a library, imported as `mm5-adjoint`. Its public types are in lib/index.d.ts. */
import { compile, type CompileOptions } from "./compile.js";
import { commonFolder } from "./emit/modules.js";
import { generateFiles, resolveInputs } from "./generate.js";
import { loadRoutines } from "./load.js";
import { writeFiles } from "./output.js";
import type { Kernel, Loaded, LoadOptions } from "./runtime/backend.js";

export { SubsetError } from "./diagnostics.js";
export { OutputError } from "./output.js";
export { ArgumentError } from "./runtime/arguments.js";
export { KernelError } from "./runtime/functions.js";
export { verify } from "./verify/files.js";

/** Writes the generated code of the files' exported functions into the folder `out`. Gives the paths that changed. */
export async function generate(files: string[], options: CompileOptions & { out: string }): Promise<string[]> {
  return writeFiles(options.out, (await generateFiles(files, options)).files);
}

/** `Mf`, `Lf` and `Af` for each exported `f`, ready to call and written nowhere. `Kernels` may declare their types. */
export async function load<Kernels extends Record<string, Kernel> = Record<string, (...values: unknown[]) => unknown>>(
  files: string[],
  options: CompileOptions & LoadOptions = {},
): Promise<Loaded<Kernels>> {
  const inputs = resolveInputs(files);
  const { backend, threads, kernels, bind } = await loadRoutines(
    compile(inputs, options).entries,
    commonFolder(inputs),
    options,
  );
  return { backend, threads, kernels, bind } as unknown as Loaded<Kernels>;
}
