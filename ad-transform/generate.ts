/** Source files in, an output folder's worth of text out. */
import { existsSync, readdirSync, readFileSync, realpathSync, statSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { compile, type CompileOptions } from "./compile.js";
import { printC } from "./emit/c/unit.js";
import { ProgramContext } from "./emit/context.js";
import { commonFolder, GENERATED_MARK, Layout, withSlashes } from "./emit/modules.js";
import { printIndex, printTypeScript } from "./emit/typescript/program.js";
import { formatted } from "./format.js";
import type { Routine } from "./ir/nodes.js";
import { OutputError, type Files } from "./output.js";

const RUNTIME = join(dirname(fileURLToPath(import.meta.url)), "runtime");

export interface PrintOptions {
  /** The output folder, if the output is to import the compiler's own runtime instead of holding a copy. */
  sharingRuntimeFrom?: string;
}

export function resolveInputs(files: string[]): string[] {
  if (files.length === 0) throw new OutputError("No source file was given.");
  for (const file of files) {
    if (!existsSync(file)) throw new OutputError(`${file} does not exist.`);
    if (!statSync(file).isFile() || !/\.[cm]?ts$/.test(file) || /\.d\.[cm]?ts$/.test(file)) {
      throw new OutputError(`${file} is not a TypeScript source file (.ts).`);
    }
    if (readFileSync(file, "latin1").startsWith(`// ${GENERATED_MARK}`)) {
      throw new OutputError(
        `${file} is generated code. For second derivatives, generate its source with --second-order.`,
      );
    }
  }
  return [
    ...new Set(
      files.map((file) => withSlashes(join(realpathSync(dirname(resolve(file))), file.split(/[\\/]/).at(-1)!))),
    ),
  ].sort();
}

function runtimeCopy(): [string, string][] {
  const names = readdirSync(RUNTIME, { recursive: true, encoding: "utf8" }).filter((name) => /\.(ts|c|h)$/.test(name));
  return names
    .sort()
    .map((name) => [
      `runtime/${withSlashes(name)}`,
      `// ${GENERATED_MARK}\n${readFileSync(join(RUNTIME, name), "utf8")}`,
    ]);
}

/** `meanwhile` is shown the TypeScript modules before the C is printed. All is unformatted. */
export function printProgram(
  entries: Routine[],
  root: string,
  { sharingRuntimeFrom: folder }: PrintOptions,
  meanwhile?: (modules: Files) => void,
): Files {
  const context = new ProgramContext(new Layout(entries, root));
  // Imports are URLs, in which these characters have meanings of their own.
  const odd = context.layout.modules.find(({ path }) => /["#%?\\\p{Cc}]/u.test(path));
  if (odd) throw new OutputError(`${odd.source} cannot be imported. Rename it without any of " # % ? \\`);
  const runtime = folder === undefined ? "runtime" : withSlashes(relative(folder, RUNTIME));
  const modules = printTypeScript(context, runtime);
  meanwhile?.(modules);
  const native = printC(context);
  return new Map([
    ...modules,
    ["index.ts", printIndex(context, runtime, [...native.keys()])],
    ...native,
    ...(folder === undefined ? runtimeCopy() : []),
  ]);
}

export type GenerateOptions = CompileOptions & PrintOptions;

export interface Generated {
  files: Files;
  /** Every source file that was read. */
  sources: string[];
  /** M, L and A of each exported function. */
  entries: Routine[];
}

export async function generateFiles(inputs: string[], options: GenerateOptions = {}): Promise<Generated> {
  const resolved = resolveInputs(inputs);
  const { entries, files: sources } = compile(resolved, options);
  const jobs: Promise<Files>[] = [];
  const files = printProgram(entries, commonFolder(resolved), options, (modules) =>
    jobs.push(formatted(new Map([...modules].filter(([path]) => path !== "signatures.ts")))),
  );
  jobs.push(formatted(new Map([["index.ts", files.get("index.ts")!]])));
  for (const results of await Promise.all(jobs)) for (const [path, text] of results) files.set(path, text);
  return { files, entries, sources };
}
