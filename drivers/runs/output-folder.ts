import { existsSync, mkdirSync, readdirSync, readFileSync, rmdirSync, rmSync } from "node:fs";
import { join, resolve } from "node:path";
import { z } from "zod";
import { InputError } from "../errors.js";
import { writeFileAtomically } from "../formats/atomic-file.js";

const SUMMARY = "summary.json";
const FORMAT = "mm5ad-summary";
const FORMAT_VERSION = 1;
/** Exists only while a run is claiming the folder, so that two which start together cannot both have it. */
const CLAIM = ".mm5ad-claim";

const earlierSummary = z.object({ format: z.literal(FORMAT), files: z.array(z.string()) });

export interface FolderRequest {
  command: string;
  out?: string;
  overwrite?: boolean;
  /** Whether the run may write a file of this name. */
  writes: (name: string) => boolean;
}

/** One run's folder. Its summary.json is there from the start and lists the run's files, which tells them from others. */
export class OutputFolder {
  private readonly files: string[] = [];

  private constructor(
    readonly directory: string,
    private summary: object,
  ) {}

  static claim(request: FolderRequest, summary: object): OutputFolder {
    const { command, out, overwrite } = request;
    for (let number = 1; ; number++) {
      const directory = resolve(out ?? join("out", number === 1 ? command : `${command}-${number}`));
      const folder = new OutputFolder(directory, summary);
      const obstacle = folder.take(request);
      if (!obstacle) return folder;
      if (out !== undefined || overwrite) throw new InputError(`${directory} ${obstacle}`);
    }
  }

  /** The path at which to write one of the run's files. */
  file(name: string): string {
    if (!this.files.includes(name)) this.files.push(name);
    this.summarise({});
    return join(this.directory, name);
  }

  /** Adds to summary.json. */
  summarise(entries: object): void {
    this.summary = { ...this.summary, ...entries };
    const contents = { format: FORMAT, version: FORMAT_VERSION, ...this.summary, files: this.files };
    writeFileAtomically(join(this.directory, SUMMARY), `${JSON.stringify(contents, null, 2)}\n`);
  }

  /** Makes the folder this run's, or says what is in the way. */
  private take(request: FolderRequest): string | undefined {
    const claim = join(this.directory, CLAIM);
    try {
      mkdirSync(this.directory, { recursive: true });
      mkdirSync(claim);
    } catch (error) {
      if (existsSync(claim)) return `is being claimed by another run. If there is none, remove ${claim}.`;
      throw new InputError(`Cannot use ${this.directory} as the output folder (${(error as Error).message}).`);
    }
    try {
      const obstacle = this.clear(request);
      if (!obstacle) this.summarise({});
      return obstacle;
    } finally {
      rmdirSync(claim);
    }
  }

  private clear({ writes, overwrite }: FolderRequest): string | undefined {
    const present = readdirSync(this.directory);
    const earlier = this.earlierFiles();
    const foreign = present.find((name) => (name === SUMMARY || writes(name)) && !earlier.includes(name));
    if (foreign) return `holds ${foreign}, which is not from an earlier run there. Move it, or choose another --out.`;
    if (earlier.length > 0 && !overwrite)
      return "holds another run's results. Choose another --out, or add --overwrite.";
    for (const name of present) if (name !== SUMMARY && earlier.includes(name)) rmSync(join(this.directory, name));
    return undefined;
  }

  private earlierFiles(): string[] {
    try {
      return [SUMMARY, ...earlierSummary.parse(JSON.parse(readFileSync(join(this.directory, SUMMARY), "utf8"))).files];
    } catch {
      return [];
    }
  }
}
