import type { Case } from "../cases/case.js";
import { bindModel } from "./bind-model.js";
import { loadGenerated } from "./kernels.js";
import type { Model, ModelOptions } from "./model.js";
import type { Settings } from "./settings/settings.js";

/** The model on one case, running the generated code. */
export async function createModel(weatherCase: Case, settings: Settings, options: ModelOptions): Promise<Model> {
  return bindModel(weatherCase, settings, await loadGenerated(options));
}
