/** Brings an output folder up to date. Only files that carry the compiler's mark are ever replaced or removed. */
import { randomUUID } from "node:crypto";
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmdirSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { GENERATED_MARK } from "./emit/modules.js";

/** Text by path within the output folder. */
export type Files = Map<string, string>;

/** The inputs or the output folder cannot be used. */
export class OutputError extends Error {
  override name = "OutputError";
}

/** Lists the folder's generated files, so that a later run knows which of them have lost their source. */
const MANIFEST = "mm5ad-manifest.json";
const MANIFEST_VERSION = 1;

const contentsOf = (path: string): string | undefined =>
  statSync(path, { throwIfNoEntry: false })?.isFile() ? readFileSync(path, "utf8") : undefined;

const isOurs = (text: string | undefined): boolean => text?.slice(0, 200).includes(GENERATED_MARK) ?? false;

function withManifest(files: Files): Files {
  const manifest = { about: GENERATED_MARK, version: MANIFEST_VERSION, files: [...files.keys()].sort() };
  return new Map([...files, [MANIFEST, `${JSON.stringify(manifest, null, 2)}\n`]]);
}

function leftovers(folder: string, files: Files): string[] {
  let listed: unknown;
  try {
    listed = (JSON.parse(contentsOf(join(folder, MANIFEST)) ?? "{}") as { files?: unknown }).files;
  } catch {
    // A damaged manifest is replaced, and only costs the removal of old files.
  }
  const paths = Array.isArray(listed) ? listed.filter((path): path is string => typeof path === "string") : [];
  return paths.filter(
    (path) => !files.has(path) && !path.split("/").includes("..") && isOurs(contentsOf(join(folder, path))),
  );
}

/** The files that `writeFiles` would add, change or remove. */
export function staleFiles(folder: string, files: Files): string[] {
  if (existsSync(folder) && !statSync(folder).isDirectory()) throw new OutputError(`${folder} is not a folder.`);
  const changed = [...withManifest(files)].filter(([path, text]) => contentsOf(join(folder, path)) !== text);
  return [...changed.map(([path]) => path), ...leftovers(folder, files)];
}

/** Writes every file under a passing name, and renames them only once all are written. Returns what changed. */
export function writeFiles(folder: string, files: Files): string[] {
  const wanted = withManifest(files);
  const created: string[] = [];
  try {
    const stale = staleFiles(folder, files);
    const foreign = stale.find((path) => existsSync(join(folder, path)) && !isOurs(contentsOf(join(folder, path))));
    if (foreign)
      throw new OutputError(
        `${join(folder, foreign)} was not generated, and would be overwritten. Choose another folder.`,
      );
    const moves = stale
      .filter((path) => wanted.has(path))
      .map((path) => {
        const target = join(folder, path);
        const draft = `${target}.${randomUUID()}`;
        created.push(mkdirSync(dirname(target), { recursive: true }) ?? draft, draft);
        writeFileSync(draft, wanted.get(path)!);
        return [draft, target];
      });
    created.length = 0;
    for (const [draft, target] of moves) renameSync(draft, target);
    for (const path of stale.filter((each) => !wanted.has(each))) remove(folder, path);
    return stale;
  } catch (error) {
    for (const path of created) rmSync(path, { recursive: true, force: true });
    if (error instanceof OutputError || !(error as NodeJS.ErrnoException).code) throw error;
    throw new OutputError(`${folder} cannot be written: ${(error as Error).message}`);
  }
}

function remove(folder: string, path: string): void {
  rmSync(join(folder, path));
  for (
    let parent = dirname(path);
    parent !== "." && readdirSync(join(folder, parent)).length === 0;
    parent = dirname(parent)
  ) {
    rmdirSync(join(folder, parent));
  }
}
