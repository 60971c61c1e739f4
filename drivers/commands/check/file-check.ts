/** `mm5ad check FILE...`: a user's own functions. */
import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { register } from "tsx/cjs/api";
import { register as registerForModules } from "tsx/esm/api";
import { verify, type VerifyOptions } from "../../../ad-transform/compiler.js";
import { InputError, RunError } from "../../common/errors.js";
import { progress } from "../../common/progress.js";
import { blamingInput } from "../../simulation/user-code/refusals.js";
import { publishReport, recordRun, REPORT } from "../run/recorded-run.js";
import { presentVerification } from "../run/verdict/outcome.js";

export interface FileCheckOptions extends Omit<VerifyOptions, "arguments"> {
  /** A module that exports, under each function's name, the array of its arguments. */
  arguments?: string;
  out?: string;
  overwrite?: boolean;
}

async function importArguments(file: string): Promise<VerifyOptions["arguments"]> {
  if (!existsSync(file)) throw new InputError(`${file} does not exist.`);
  registerForModules({ tsconfig: false });
  // Outside an ES package, TypeScript is loaded as CommonJS.
  const unregister = register();
  let exported;
  try {
    exported = await import(pathToFileURL(resolve(file)).href);
  } catch (error) {
    throw new InputError(`Cannot load the arguments in ${file}: ${error instanceof Error ? error.message : error}`);
  } finally {
    unregister();
  }
  const { default: bundled, ...named } = exported;
  const given = { ...bundled, ...named };
  if (Object.keys(given).length === 0) throw new InputError(`${file} exports no arguments.`);
  return given;
}

export async function checkFiles(files: string[], options: FileCheckOptions): Promise<void> {
  const { size, routines, simplified, out, overwrite } = options;
  const given = options.arguments === undefined ? undefined : await importArguments(options.arguments);
  const verification = await blamingInput(verify(files, { ...options, arguments: given, notify: progress }));

  const settings = { files, size, arguments: options.arguments, routines, simplified };
  const writes = (name: string): boolean => name === REPORT;
  const failure = await recordRun({ command: "check", out, overwrite, writes, summary: { settings } }, (folder) => {
    const { summary, report, failure } = presentVerification(verification);
    const subtitle = `${files.join(", ")}, ${verification.backend} back end`;
    publishReport(folder, { title: "Check of the derivatives", subtitle, failure, settings, body: report }, summary);
    return failure;
  });
  if (failure) throw new RunError(failure);
}
