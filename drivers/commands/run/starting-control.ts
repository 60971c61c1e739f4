import { existsSync } from "node:fs";
import { join } from "node:path";
import type { Vector } from "../../algebra/vector.js";
import { InputError } from "../../common/errors.js";
import { progress } from "../../common/progress.js";
import { readControlFile } from "../../simulation/control-file.js";
import type { Run } from "../../simulation/run.js";
import { earlierRuns, type Summary } from "./output-folder.js";

const ANALYSIS = "LAST.nc";

/** Where a run starts: from the file `initial`, else with IFWDRUN = 1 from a 4D-Var result, else from the case. */
export async function startingControl(run: Run, initial?: string): Promise<{ control: Vector; file?: string }> {
  const file = initial ?? (run.settings.IFWDRUN ? findAnalysis(run) : undefined);
  if (file === undefined) return { control: run.model.control };
  const control = await readControlFile(file, run);
  progress(`Starting from ${file}`);
  return { control, file };
}

function findAnalysis({ options, weatherCase }: Run): string {
  const { name, start, domain } = weatherCase;
  const beside = options.case === undefined ? undefined : join(options.case, ANALYSIS);
  if (beside && existsSync(beside)) return beside;

  const own = { name, start: start.toISOString(), ny: domain.ny, nx: domain.nx, nz: domain.nz };
  const isOfThisCase = (summary: Summary): boolean =>
    Object.entries(own).every(([key, value]) => (summary.case as Record<string, unknown> | undefined)?.[key] === value);
  const newest = earlierRuns("4dvar")
    .filter(({ summary }) => summary.status === "done" && isOfThisCase(summary))
    .map(({ directory }) => join(directory, ANALYSIS))
    .find((path) => existsSync(path));
  if (newest) return newest;
  throw new InputError(
    `IFWDRUN = 1 starts from a 4D-Var result, but there is ${beside ? `no ${beside} and ` : ""}no finished run of ` +
      "this case in out/4dvar*. Run mm5ad 4dvar first, name a file with --initial, or use --set IFWDRUN=0.",
  );
}
