/** The TypeScript files of the output: the modules, their types and signatures, and the index that loads them. */
import type { ProgramContext } from "../context.js";
import { GENERATED_MARK, headerOf, importPath } from "../modules.js";
import { firstFreeName } from "../names.js";
import { indented } from "../printer.js";
import { interfaceOf } from "../signatures.js";
import { ModuleScope } from "./module-scope.js";
import { TypeScriptPrinter } from "./routine.js";
import { propertyName, TypeTable } from "./types.js";

const described = (about: string, text: string): string => `// ${GENERATED_MARK}\n// ${about}\n\n${text}`;

/** All but the index. `runtime` is the runtime's folder, as a path from the output folder. */
export function printTypeScript(context: ProgramContext, runtime: string): Map<string, string> {
  const { layout } = context;
  const types = new TypeTable();
  const files = new Map<string, string>();
  for (const module of layout.modules) {
    const scope = new ModuleScope(layout, module);
    const functions = module.routines.map((routine) => new TypeScriptPrinter(routine, scope, types, context).print());
    files.set(`${module.path}.ts`, [headerOf(module), scope.head(`${runtime}/index`), ...functions].join("\n\n"));
  }
  const fromRuntime = (name: string): string => importPath("index", `${runtime}/${name}`);
  const add = (name: string, about: string, text: string): unknown => files.set(name, described(about, text));
  add("types.ts", "The records that the generated functions take.", types.module(fromRuntime("index")));
  add(
    "signatures.ts",
    "What each entry point expects of its arguments.",
    signaturesModule(context, fromRuntime("index")),
  );
  return files;
}

/** `nativeFiles` are the C files, as paths from the output folder. */
export function printIndex(context: ProgramContext, runtime: string, nativeFiles: string[]): string {
  const backend = importPath("index", `${runtime}/backend`);
  return described("All entry points, on either back end.", indexModule(context, backend, nativeFiles));
}

/** Data as source text on one line. The formatter would give each slot of a signature eight. */
function plain(value: unknown): string {
  if (typeof value !== "object") return JSON.stringify(value);
  if (Array.isArray(value)) return `[${value.map(plain).join(", ")}]`;
  const fields = Object.entries(value!).filter(([, field]) => field !== undefined);
  return `{ ${fields.map(([name, field]) => `${propertyName(name)}: ${plain(field)}`).join(", ")} }`;
}

function signaturesModule(context: ProgramContext, runtime: string): string {
  const rows = context.layout.entries.map((entry) => {
    const { parameters, slots, returns } = interfaceOf(entry).signature;
    const fields = [
      `name: ${plain(context.layout.placeOf(entry).name)},`,
      `parameters: ${plain(parameters)},`,
      ...["slots: [", ...indented(slots.map((slot) => `${plain(slot)},`)), "],"],
      ...(returns === undefined ? [] : [`returns: ${plain(returns)},`]),
    ];
    return indented([`${propertyName(context.keyOf(entry))}: {`, ...indented(fields), "},"]).join("\n");
  });
  return `import type { Signature } from "${runtime}";\n\nexport const signatures = {\n${rows.join("\n")}\n} satisfies Record<string, Signature>;\n`;
}

function indexModule(context: ProgramContext, backend: string, nativeFiles: string[]): string {
  const { layout } = context;
  const taken = new Set(["load", "Loaded", "LoadOptions"]);
  const [imports, members]: string[][] = [[], []];
  for (const entry of layout.entries) {
    const { name, module } = layout.placeOf(entry);
    const [local] = firstFreeName(name, (each) => !taken.has(each));
    taken.add(local);
    imports.push(
      `import { ${local === name ? name : `${name} as ${local}`} } from "${importPath("index", module.path)}";`,
    );
    members.push(context.keyOf(entry) === local ? local : `${propertyName(context.keyOf(entry))}: ${local}`);
  }
  return `import { loadBackend, type Loaded, type LoadOptions } from "${backend}";
${imports.join("\n")}
import { signatures } from "./signatures.js";

const kernels = { ${members.join(", ")} };
const files = ${JSON.stringify(nativeFiles)};

export type Kernels = typeof kernels;

/** The native back end is compiled on first use. Without a C compiler, this says so and gives the js one. */
export function load(options: LoadOptions = {}): Promise<Loaded<Kernels>> {
  return loadBackend({ kernels, signatures, native: { files, location: import.meta.url } }, options);
}`;
}
