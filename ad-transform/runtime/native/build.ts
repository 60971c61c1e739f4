/** Compiles C files to a shared library, in a cache whose names are hashes of all that the result depends on. */
import { execFile } from "node:child_process";
import { createHash, randomUUID } from "node:crypto";
import {
  copyFileSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
} from "node:fs";
import { availableParallelism, cpus, homedir, tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";

const run = promisify(execFile);
const here = dirname(fileURLToPath(import.meta.url));

/** No fused multiply-adds and no fast math: M, L and A must round alike, or they take different branches at ties. */
const FLAGS = [
  "-O2",
  "-std=gnu11",
  "-fPIC",
  "-pthread",
  "-fvisibility=hidden",
  "-ffp-contract=off",
  "-fno-math-errno",
  "-fno-strict-aliasing",
  "-w",
];
/** The first of these that the compiler accepts is used. */
const TUNINGS = [["-march=native"], ["-mcpu=native"], []];

/** The library must stay loaded for as long as its threads live. */
const LINKING = ["-shared", "-pthread", ...(process.platform === "linux" ? ["-Wl,-z,nodelete"] : [])];

export interface Compiler {
  command: string[];
  version: string;
}

/** `$CC`, or else `cc`. */
export async function findCompiler(): Promise<Compiler | undefined> {
  const command = (process.env.CC?.trim() || "cc").split(/\s+/);
  try {
    return { command, version: (await run(command[0], [...command.slice(1), "--version"])).stdout };
  } catch {
    return undefined;
  }
}

export function cacheFolder(): string {
  const folder =
    process.env.MM5AD_CACHE || join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "mm5-adjoint");
  try {
    mkdirSync(folder, { recursive: true });
    rmSync(mkdtempSync(join(folder, "probe-")), { recursive: true });
    return folder;
  } catch {
    // With no writable home, build for this process alone.
    const own = mkdtempSync(join(tmpdir(), "mm5-adjoint-"));
    process.once("exit", () => rmSync(own, { recursive: true, force: true }));
    return own;
  }
}

/** Code that is tuned to one processor may not run on another that shares the cache. */
function processor(): string {
  const details = existsSync("/proc/cpuinfo")
    ? /^(flags|Features).*$/m.exec(readFileSync("/proc/cpuinfo", "utf8"))
    : null;
  return `${process.arch} ${cpus()[0]?.model} ${details?.[0]}`;
}

const hashOf = (...parts: (string | Buffer)[]): string =>
  parts
    .reduce((hash, part) => hash.update(part).update("\0"), createHash("sha256"))
    .digest("hex")
    .slice(0, 32);

async function compile({ command }: Compiler, options: string[], input = ""): Promise<void> {
  const job = run(command[0], [...command.slice(1), ...options], { maxBuffer: 1 << 26 });
  // A compiler that gives up before reading its input says why in its own words.
  job.child.stdin?.on("error", () => {}).end(input);
  await job;
}

const FROM_INPUT = ["-x", "c", "-"];

async function tuningOf(compiler: Compiler): Promise<string[]> {
  for (const flags of TUNINGS) {
    const probe = compile(compiler, [...flags, "-Werror", "-fsyntax-only", ...FROM_INPUT], "int probe;\n");
    if (
      await probe.then(
        () => true,
        () => false,
      )
    )
      return flags;
  }
  return [];
}

/** Writes under another name first, so that two processes can fill the cache at once. */
async function produce(compiler: Compiler, target: string, options: string[], input?: string): Promise<void> {
  const draft = `${target}.${randomUUID()}`;
  try {
    await compile(compiler, [...options, "-o", draft], input);
    renameSync(draft, target);
  } finally {
    rmSync(draft, { force: true });
  }
}

const runtimeFiles = (extension: string): string[] =>
  readdirSync(here)
    .filter((name) => name.endsWith(extension))
    .sort();
const runtimeTexts = (extension: string): string[] =>
  runtimeFiles(extension).map((name) => readFileSync(join(here, name), "utf8"));

/** The options that include the runtime. Parsing the processor's intrinsics takes longer than compiling most files. */
async function precompiledHeader(compiler: Compiler, flags: string[], folder: string): Promise<string[]> {
  const header = join(folder, "runtime.h");
  if (!existsSync(folder)) {
    const draft = mkdtempSync(`${folder}.`);
    for (const name of runtimeFiles(".h")) copyFileSync(join(here, name), join(draft, name));
    try {
      renameSync(draft, folder);
    } catch {
      // Another process was first.
      rmSync(draft, { recursive: true });
    }
  }
  // A compiler without precompiled headers reads the plain one.
  if (!existsSync(`${header}.gch`))
    await produce(compiler, `${header}.gch`, [...flags, "-x", "c-header", header]).catch(() => {});
  return ["-I", folder, "-include", header];
}

/** The path of the library that is built from the runtime and the given C texts. */
export async function buildLibrary(
  compiler: Compiler,
  texts: string[],
  notify: (message: string) => void,
): Promise<string> {
  const folder = cacheFolder();
  const common = hashOf(
    compiler.command.join(" "),
    compiler.version,
    FLAGS.join(" "),
    processor(),
    ...runtimeTexts(".h"),
  );
  const units = [...runtimeTexts(".c"), ...texts].map((text) => ({
    text,
    object: join(folder, `${hashOf(common, text)}.o`),
  }));
  const objects = units.map(({ object }) => object);
  const library = join(folder, `${hashOf(...objects)}.so`);
  if (existsSync(library)) return library;

  const queue = units.filter(({ object }) => !existsSync(object)).sort((a, b) => a.text.length - b.text.length);
  notify(`Compiling ${queue.length} C files for this machine; the result is kept for later runs.`);
  const flags = [...FLAGS, ...(await tuningOf(compiler))];
  const options = [...flags, ...(await precompiledHeader(compiler, flags, join(folder, common))), "-c", ...FROM_INPUT];
  const work = async (): Promise<void> => {
    for (let unit = queue.pop(); unit; unit = queue.pop()) await produce(compiler, unit.object, options, unit.text);
  };
  await Promise.all(Array.from({ length: availableParallelism() }, work));
  await produce(compiler, library, [...LINKING, ...objects, "-lm"]);
  return library;
}
