import { InputError } from "../../common/errors.js";
import { sortObservationFiles, type AssimilationOptions } from "../run/analysis-options.js";
import { analyseFiles } from "./analyse-files.js";

export async function threeDVar(options: AssimilationOptions): Promise<void> {
  const files = sortObservationFiles(options);
  if (files.gridded.length > 0) {
    throw new InputError(
      `${files.gridded[0]} holds fields on a grid, which only 4dvar takes. 3dvar takes LITTLE_R and CSV.`,
    );
  }
  await analyseFiles("3dvar", options, files);
}
