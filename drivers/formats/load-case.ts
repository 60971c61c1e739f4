import { statSync } from "node:fs";
import type { Case } from "../cases/case.js";
import { idealisedStorm, type StormOptions } from "../cases/idealised-storm.js";
import { InputError } from "../common/errors.js";
import { onFile } from "../common/files/file-errors.js";
import { readMm5Case } from "./mm5/case.js";

/** Where and when the built-in storm is, if not in its usual place. */
export type StormPlacement = Partial<Pick<StormOptions, "start" | "centre">>;

/** The case in a folder of MM5 input files or, given no folder, the built-in idealised storm. */
export function loadCase(directory?: string, { start, centre }: StormPlacement = {}): Case {
  if (directory === undefined) return idealisedStorm({ ...(start && { start }), ...(centre && { centre }) });
  if (start || centre) {
    throw new InputError(`--${start ? "start" : "centre"} moves the built-in storm, and cannot be used with --case.`);
  }
  if (onFile(directory, "read", () => statSync(directory)).isDirectory()) return readMm5Case(directory);
  throw new InputError(
    `${directory}: is a file, but a case is a folder that holds MMINPUT_DOMAIN1, BDYOUT_DOMAIN1 and LOWBDY_DOMAIN1`,
  );
}
