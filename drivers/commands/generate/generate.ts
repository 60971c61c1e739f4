/** `mm5ad generate`: writes, checks or watches an output folder. */
import { watchFile } from "node:fs";
import { dirname } from "node:path";
import {
  explain,
  generateFiles,
  resolveInputs,
  staleFiles,
  SubsetError,
  writeFiles,
  type GenerateOptions,
} from "../../../ad-transform/compiler.js";
import { InputError, RunError } from "../../common/errors.js";
import { asInputError, blamingInput } from "../../simulation/user-code/refusals.js";

export interface GenerateRequest extends GenerateOptions {
  out: string;
  check?: boolean;
  watch?: boolean;
  explain?: boolean;
  /** Further files for the folder, by name. */
  besides?: () => Record<string, string>;
}

const LISTED_STALE_FILES = 10;
const POLL_MILLISECONDS = 200;

/** Returns the source files that were read. */
async function generateOnce(inputs: string[], request: GenerateRequest): Promise<string[]> {
  const { out } = request;
  const { files, sources, entries } = await generateFiles(inputs, request);
  for (const [name, text] of Object.entries(request.besides?.() ?? {})) files.set(name, text);
  if (request.explain) console.log(explain(entries));
  const stale = request.check ? staleFiles(out, files) : writeFiles(out, files);
  if (request.check && stale.length > 0) {
    const more = stale.length > LISTED_STALE_FILES ? ` and ${stale.length - LISTED_STALE_FILES} more` : "";
    throw new RunError(`${out} is stale: ${stale.slice(0, LISTED_STALE_FILES).join(", ")}${more}. Generate it again.`);
  }
  console.error(stale.length === 0 ? `${out} is up to date.` : `Updated ${stale.length} files in ${out}.`);
  return sources;
}

/** Polls, because editors save by replacing a file, which ends a watch on the file itself. */
async function watch(inputs: string[], request: GenerateRequest): Promise<void> {
  const watched = new Set<string>();
  let queue = Promise.resolve();
  const folders = new Set<string>();
  let failed = false;
  const poll = (paths: string[], known: Set<string>, matters: () => boolean): void => {
    for (const path of paths) {
      if (known.has(path)) continue;
      known.add(path);
      const changed = (): unknown => (queue = queue.then(() => (matters() ? attempt() : undefined)));
      watchFile(path, { interval: POLL_MILLISECONDS }, changed);
    }
  };
  const follow = (files: string[]): void => {
    poll(files, watched, () => true);
    // A new file may be the import that was missing.
    poll(files.map(dirname), folders, () => failed);
  };
  const attempt = async (): Promise<void> => {
    try {
      follow(await generateOnce(inputs, request));
      failed = false;
    } catch (error) {
      failed = true;
      if (error instanceof SubsetError) follow(error.files);
      console.error(`error: ${(asInputError(error) as Error).message}`);
    }
    console.error(`Watching ${watched.size} source file${watched.size === 1 ? "" : "s"}. Press Ctrl-C to stop.`);
  };
  follow(resolveInputs(inputs));
  await (queue = attempt());
}

export async function runGenerate(inputs: string[], request: GenerateRequest): Promise<void> {
  if (request.check && request.watch) throw new InputError("--check and --watch cannot be used together.");
  await blamingInput<unknown>(request.watch ? watch(inputs, request) : generateOnce(inputs, request));
}
