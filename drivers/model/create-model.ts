import { load } from "../../generated/index.js";
import type { Case } from "../cases/case.js";
import type { Settings } from "../settings/settings.js";
import { bindModel } from "./bind-model.js";
import type { Model, ModelOptions } from "./model.js";

/** The model on one case, running the generated code. */
export async function createModel(weatherCase: Case, settings: Settings, options: ModelOptions): Promise<Model> {
  return bindModel(weatherCase, settings, await load(options));
}
