/** `mm5ad generate`: writes, checks or watches an output folder. */
import { watchFile } from "node:fs";
import { SubsetError } from "../../ad-transform/diagnostics.js";
import { generateFiles, resolveInputs, type GenerateOptions } from "../../ad-transform/generate.js";
import { OutputError, staleFiles, writeFiles } from "../../ad-transform/output.js";
import { InputError, RunError } from "../errors.js";

export interface GenerateRequest extends GenerateOptions {
  out: string;
  check?: boolean;
  watch?: boolean;
}

const LISTED_STALE_FILES = 10;
const POLL_MILLISECONDS = 200;

/** The compiler's refusals are bad input. */
export function asInputError(error: unknown): unknown {
  if (error instanceof OutputError) return new InputError(error.message);
  if (!(error instanceof SubsetError)) return error;
  const count = error.diagnostics.length;
  return new InputError(
    `the code is outside the subset in ${count === 1 ? "one place" : `${count} places`}.\n\n${error.message}`,
  );
}

/** Returns the source files that were read. */
async function generateOnce(inputs: string[], request: GenerateRequest): Promise<string[]> {
  const { out } = request;
  const { files, sources } = await generateFiles(inputs, request);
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
  const follow = (files: string[]): void => {
    for (const file of files.filter((each) => !watched.has(each))) {
      watched.add(file);
      watchFile(file, { interval: POLL_MILLISECONDS }, () => (queue = queue.then(attempt)));
    }
  };
  const attempt = async (): Promise<void> => {
    try {
      follow(await generateOnce(inputs, request));
    } catch (error) {
      if (error instanceof SubsetError) follow(error.diagnostics.map(({ file }) => file));
      console.error(`error: ${(asInputError(error) as Error).message}`);
    }
    console.error(`Watching ${watched.size} source file${watched.size === 1 ? "" : "s"}. Press Ctrl-C to stop.`);
  };
  follow(resolveInputs(inputs));
  await (queue = attempt());
}

export async function runGenerate(inputs: string[], request: GenerateRequest): Promise<void> {
  if (request.check && request.watch) throw new InputError("--check and --watch cannot be used together.");
  try {
    await (request.watch ? watch(inputs, request) : generateOnce(inputs, request));
  } catch (error) {
    throw asInputError(error);
  }
}
