/** Makes generated code runnable in this process, without writing it anywhere. */
import { posix } from "node:path";
import { compileFunction } from "node:vm";
import { ts } from "ts-morph";
import { printC } from "./emit/c/unit.js";
import { ProgramContext } from "./emit/context.js";
import { Layout } from "./emit/modules.js";
import { printTypeScript } from "./emit/typescript/program.js";
import type { Routine } from "./ir/nodes.js";
import { cached } from "./ir/sets.js";
import { loadBackend, type Kernel, type Loaded, type LoadOptions } from "./runtime/backend.js";
import * as runtime from "./runtime/index.js";
import type { Signature } from "./runtime/signature.js";

type Exports = Record<string, unknown>;

export interface LoadedRoutines extends Loaded<Record<string, Kernel>> {
  /** The key of an entry point in `kernels` and `signatures`. */
  keyOf(entry: Routine): string;
  signatures: Record<string, Signature>;
}

/** A `require` over TypeScript texts, by their paths without extension. */
function moduleLoader(files: ReadonlyMap<string, string>): (path: string) => Exports {
  const modules = new Map<string, Exports>([["runtime/index", { ...runtime }]]);
  const load = (path: string): Exports => {
    const known = modules.has(path);
    const exports = cached(modules, path, () => ({}));
    if (known) return exports;
    const compilerOptions = { module: ts.ModuleKind.CommonJS, target: ts.ScriptTarget.ES2022 };
    const { outputText } = ts.transpileModule(files.get(`${path}.ts`)!, { compilerOptions });
    const require = (specifier: string): Exports =>
      load(posix.join(posix.dirname(path), specifier.replace(/\.js$/, "")));
    compileFunction(outputText, ["exports", "require"], { filename: `${path}.js` })(exports, require);
    return exports;
  };
  return load;
}

/** `entries` are ready to be printed, and `root` is the folder from which their source lines are named. */
export async function loadRoutines(entries: Routine[], root: string, options: LoadOptions): Promise<LoadedRoutines> {
  const context = new ProgramContext(new Layout(entries, root));
  const load = moduleLoader(printTypeScript(context, "runtime"));
  const kernels: Record<string, Kernel> = {};
  for (const entry of entries) {
    const { module, name } = context.layout.placeOf(entry);
    // A module is evaluated only when one of its functions is called, which the native back end never does.
    kernels[context.keyOf(entry)] = (...values) => (load(module.path)[name] as Kernel)(...values);
  }
  const signatures = load("signatures").signatures as Record<string, Signature>;
  const native = options.backend === "js" ? [] : [...printC(context).values()];
  const loaded = await loadBackend({ kernels, signatures, native }, options);
  return { ...loaded, signatures, keyOf: (entry) => context.keyOf(entry) };
}
