import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join, resolve, sep } from "node:path";
import { z } from "zod";
import { InputError } from "../../common/errors.js";
import { writeFileAtomically } from "../../common/files/atomic-file.js";
import { onFile } from "../../common/files/file-errors.js";
import { ownedPath, removeOwned, sweep } from "../../common/files/owned-files.js";

const DEFAULT_PARENT = "out";
const SUMMARY = "summary.json";
const FORMAT = "mm5ad-summary";
const FORMAT_VERSION = 1;

const versionSchema = z.object({ format: z.literal(FORMAT), version: z.number() });
const summarySchema = z.looseObject({ format: z.literal(FORMAT), files: z.array(z.string()) });
export type Summary = z.infer<typeof summarySchema>;

export interface FolderRequest {
  command: string;
  out?: string;
  overwrite?: boolean;
  /** Goes on from the run in `folderToResume`, and keeps its files. */
  resume?: boolean;
  /** Whether RESTART = T would take up the run of this command that is in the folder. */
  canRestart?: (directory: string) => boolean;
  /** Whether the run may write a file of this name. */
  writes: (name: string) => boolean;
}

const holdsForeign = (name: string): string =>
  `holds ${name}, which is not from an earlier run there. Move it, or choose another --out.`;

export function holdsResults(canRestart = false): string {
  const advice = canRestart ? "Add --set RESTART=T to go on with that run, choose" : "Choose";
  return `holds another run's results. ${advice} another --out, or add --overwrite.`;
}

function jsonIn(directory: string): unknown {
  try {
    return JSON.parse(readFileSync(join(directory, SUMMARY), "utf8"));
  } catch {
    return undefined;
  }
}

export const summaryIn = (directory: string): Summary | undefined => summarySchema.safeParse(jsonIn(directory)).data;

/** A later summary may list its files in another way, so none of them may be removed or taken over. */
function holdsLaterVersion(directory: string): string | undefined {
  const version = versionSchema.safeParse(jsonIn(directory)).data?.version;
  if (version === undefined || version <= FORMAT_VERSION) return undefined;
  return `holds a ${SUMMARY} of format version ${version}, but this mm5ad reads version ${FORMAT_VERSION}. Choose another --out.`;
}

/** A command's runs in the folders out/COMMAND*, the newest first. */
export function earlierRuns(command: string): { directory: string; summary: Summary }[] {
  if (!statSync(DEFAULT_PARENT, { throwIfNoEntry: false })?.isDirectory()) return [];
  const changed = ({ directory }: { directory: string }): number => statSync(join(directory, SUMMARY)).mtimeMs;
  return onFile(DEFAULT_PARENT, "read", () => readdirSync(DEFAULT_PARENT))
    .filter((name) => name.startsWith(command))
    .flatMap((name) => {
      const directory = resolve(DEFAULT_PARENT, name);
      const summary = summaryIn(directory);
      return summary?.command === command ? [{ directory, summary }] : [];
    })
    .sort((a, b) => changed(b) - changed(a));
}

/** Where a restart finds its files and goes on: in `out`, or else in the newest of the command's default folders. */
export function folderToResume(command: string, out?: string): string {
  return resolve(out ?? earlierRuns(command)[0]?.directory ?? join(DEFAULT_PARENT, command));
}

/** One run's folder. Its summary.json is there from the start and lists the run's files, which tells them from others. */
export class OutputFolder {
  private files: string[] = [];
  private readonly lock: string;

  private constructor(
    readonly directory: string,
    private summary: object,
  ) {
    this.lock = ownedPath(directory, "run", "lock");
  }

  /** The folder is this run's alone until `release`, or until the process ends. */
  static claim(request: FolderRequest, summary: object): OutputFolder {
    const { command, overwrite, resume } = request;
    const out = resume ? folderToResume(command, request.out) : request.out;
    for (let number = 1; ; number++) {
      const directory = resolve(out ?? join(DEFAULT_PARENT, number === 1 ? command : `${command}-${number}`));
      const folder = new OutputFolder(directory, summary);
      let obstacle: string | undefined;
      try {
        obstacle = folder.takeLock() ?? holdsLaterVersion(directory) ?? folder.makeRoom(request);
        if (!obstacle) {
          folder.summarise({});
          return folder;
        }
      } catch (error) {
        folder.release();
        throw error;
      }
      folder.release();
      if (out !== undefined || overwrite) throw new InputError(`${directory} ${obstacle}`);
    }
  }

  /** The path at which to write one of the run's files. The name may begin with sub-folders. */
  file(name: string): string {
    this.announce(name);
    return join(this.directory, name);
  }

  /** Lists files as the run's before they are written. Several at once cost only one write of summary.json. */
  announce(...names: string[]): void {
    const added = names.filter((name) => !this.files.includes(name));
    const foreign = added.find((name) => existsSync(join(this.directory, name)));
    if (foreign) throw new InputError(`${this.directory} ${holdsForeign(foreign)}`);
    this.files.push(...added);
    if (added.length > 0) this.summarise({});
  }

  /** Adds to summary.json. */
  summarise(entries: object): void {
    this.summary = { ...this.summary, ...entries };
    const contents = { format: FORMAT, version: FORMAT_VERSION, ...this.summary, files: this.files };
    writeFileAtomically(join(this.directory, SUMMARY), `${JSON.stringify(contents, null, 2)}\n`);
  }

  release(): void {
    removeOwned(this.lock);
  }

  /** Each run lays down its own lock and then looks for others, so of two that start together at most one goes on. */
  private takeLock(): string | undefined {
    const rival = onFile(this.directory, "write", () => {
      mkdirSync(this.directory, { recursive: true });
      writeFileSync(this.lock, "");
      return sweep(this.directory).find(({ path, purpose }) => purpose === "lock" && path !== this.lock);
    });
    if (!rival) return undefined;
    if (rival.local) return `is in use by a run that is still going (process ${rival.pid}). Choose another --out.`;
    return `is in use by a run on another machine. If that has ended, remove ${rival.path}.`;
  }

  /** Takes over or removes an earlier run's files, or says what is in the way. */
  private makeRoom({ command, writes, overwrite, resume, canRestart }: FolderRequest): string | undefined {
    const pathOf = (name: string): string => join(this.directory, name);
    const earlier = summaryIn(this.directory);
    const listed = (earlier?.files ?? []).filter((name) => pathOf(name).startsWith(this.directory + sep));
    for (const folder of new Set(listed.map((name) => dirname(pathOf(name))))) {
      if (existsSync(folder)) onFile(folder, "read", () => sweep(folder));
    }
    const isForeign = (name: string): boolean => (name === SUMMARY ? !earlier : writes(name) && !listed.includes(name));
    const foreign = readdirSync(this.directory).find(isForeign);
    if (foreign) return holdsForeign(foreign);
    if (!earlier) return undefined;

    const results = listed.filter((name) => existsSync(pathOf(name)));
    if (resume && earlier.command === command) this.files = results;
    else if (earlier.command === "prepare" && command !== "prepare") return "holds a case. Choose another --out.";
    else if (!overwrite) return holdsResults(earlier.command === command && canRestart?.(this.directory));
    else for (const path of results.map(pathOf)) onFile(path, "write", () => rmSync(path));
    return undefined;
  }
}
