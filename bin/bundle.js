/**
 * Runs our TypeScript from a bundle, which loads several times faster than its hundreds of files do one by one. The
 * bundle is made in the user's cache on first use, and again whenever one of its sources has changed.
 */
import { createHash, randomUUID } from "node:crypto";
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { homedir } from "node:os";
import { basename, dirname, join, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

const THIS_FILE = fileURLToPath(import.meta.url);
const ROOT = resolve(dirname(THIS_FILE), "..");
const RECORD = "record.json";
const RECORD_VERSION = 1;
/** These come as many small modules. All other packages are loaded from where they are. */
const BUNDLED_PACKAGES = /^(zod|commander)(\/|$)/;
/** A running process may yet import the pieces of a bundle that has been replaced, so they stay for a day. */
const GRACE_MILLISECONDS = 24 * 3600 * 1000;

/** Imports a TypeScript file, given by its path from the package's root. */
export async function importSource(path) {
  const source = join(ROOT, path);
  // Without a bundle, stack traces name the sources, a syntax error is reported, and nothing needs to be writable.
  const bundle = process.env.MM5AD_DEBUG ? undefined : await bundleOf(source).catch(() => undefined);
  if (!bundle) {
    const { register } = await import("tsx/esm/api");
    // The tsconfig.json of whatever folder the user is in must not change how our sources compile.
    register({ tsconfig: false });
  }
  return import(pathToFileURL(bundle ?? source).href);
}

async function bundleOf(source) {
  const name = createHash("sha256").update(source).digest("hex").slice(0, 16);
  const cache = process.env.MM5AD_CACHE || join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "mm5-adjoint");
  const home = resolve(cache, "bundles", name);
  const folder = join(home, "code");
  let record = recordIn(folder);
  if (!record || !isFresh(record, folder)) {
    mkdirSync(folder, { recursive: true });
    linkPackages(folder, join(ROOT, "node_modules"));
    linkPackages(home, packagesAround(ROOT));
    record = await build(source, folder);
    writeWhole(join(folder, RECORD), JSON.stringify(record));
    removeOldFiles(folder);
    removeOrphans(dirname(home));
  }
  return join(folder, record.entry);
}

/** The nearest node_modules above a folder, where an installer puts the dependencies of a package. */
function packagesAround(folder) {
  const parent = dirname(folder);
  const packages = basename(parent) === "node_modules" ? parent : join(parent, "node_modules");
  return existsSync(packages) || parent === folder ? packages : packagesAround(parent);
}

/** Lets code in `folder` import the same packages as its sources do. */
function linkPackages(folder, packages) {
  try {
    symlinkSync(packages, join(folder, "node_modules"), "junction");
  } catch (error) {
    if (error.code !== "EEXIST") throw error;
  }
}

const statOf = (path) => statSync(path, { throwIfNoEntry: false });

function stampOf(path) {
  const { size, mtimeMs, ctimeMs } = statOf(path) ?? {};
  return `${size} ${mtimeMs} ${ctimeMs}`;
}

function recordIn(folder) {
  try {
    const record = JSON.parse(readFileSync(join(folder, RECORD), "utf8"));
    return record.version === RECORD_VERSION ? record : undefined;
  } catch {
    return undefined;
  }
}

const isFresh = ({ sizes, stamps }, folder) =>
  Object.entries(sizes).every(([name, size]) => statOf(join(folder, name))?.size === size) &&
  Object.entries(stamps).every(([file, stamp]) => stampOf(file) === stamp);

async function build(source, folder) {
  const esbuild = await import("esbuild");
  const stamps = { [THIS_FILE]: stampOf(THIS_FILE) };
  const setup = (builder) => {
    builder.onResolve({ filter: /^[@a-z]/ }, ({ path, kind }) =>
      kind === "entry-point" || path.startsWith("mm5-adjoint") || BUNDLED_PACKAGES.test(path)
        ? undefined
        : { external: true },
    );
    builder.onLoad({ filter: /\.(ts|js)$/ }, ({ path }) => {
      // Stamped before it is read, so that an edit during the build is noticed next time.
      stamps[path] = stampOf(path);
      const contents = readFileSync(path, "utf8");
      if (!contents.includes("import.meta.url")) return { contents, loader: "default" };
      // Modules find their data files from their own place.
      const define = { "import.meta.url": JSON.stringify(pathToFileURL(path).href) };
      return esbuild.transform(contents, { loader: "ts", define }).then(({ code }) => ({ contents: code }));
    });
  };
  const { outputFiles } = await esbuild.build({
    entryPoints: [source],
    absWorkingDir: ROOT,
    outdir: folder,
    entryNames: "entry-[hash]",
    chunkNames: "piece-[hash]",
    outExtension: { ".js": ".mjs" },
    bundle: true,
    splitting: true,
    format: "esm",
    platform: "node",
    target: "node20",
    tsconfigRaw: {},
    // CommonJS packages need it for Node's own modules.
    banner: {
      js: 'import { createRequire as requireFrom } from "node:module"; const require = requireFrom(import.meta.url);',
    },
    plugins: [{ name: "sources", setup }],
    logLevel: "silent",
    write: false,
  });
  await esbuild.stop();
  for (const { path, contents } of outputFiles) writeWhole(path, contents);
  const sizes = Object.fromEntries(outputFiles.map(({ path, contents }) => [basename(path), contents.length]));
  return {
    version: RECORD_VERSION,
    source,
    entry: Object.keys(sizes).find((name) => name.startsWith("entry-")),
    sizes,
    stamps,
  };
}

/** Writes under another name first, so that two processes can build at once. */
function writeWhole(path, contents) {
  const draft = `${path}.${randomUUID()}`;
  writeFileSync(draft, contents);
  renameSync(draft, path);
}

function removeOldFiles(folder) {
  for (const path of readdirSync(folder).map((name) => join(folder, name))) {
    if (path.endsWith(".mjs") && statOf(path)?.mtimeMs < Date.now() - GRACE_MILLISECONDS) rmSync(path, { force: true });
  }
}

/** The bundles of packages that have been deleted. */
function removeOrphans(bundles) {
  for (const folder of readdirSync(bundles).map((name) => join(bundles, name))) {
    const source = recordIn(join(folder, "code"))?.source;
    if (source && !existsSync(source)) rmSync(folder, { recursive: true, force: true });
  }
}
