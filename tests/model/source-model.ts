import { bindModel } from "../../drivers/simulation/bind-model.js";
import { initialize } from "../../model/initialize.js";
import { step } from "../../model/step.js";

const SOURCE = { Minitialize: initialize, Mstep: step };

/** The forward model run from model/ as it is written, with no generated code. */
export const sourceModel = (weatherCase, settings) =>
  bindModel(weatherCase, settings, {
    backend: "js",
    bind:
      (name, ...args) =>
      () =>
        SOURCE[name](...args),
  });
