import { openRun } from "../../drivers/simulation/run.js";
import { sharedPath } from "./shared-data.js";

/** The options for Joachim on the coarse grid, dry. */
export const JOACHIM_DRY = {
  case: sharedPath("data/joachim/coarse"),
  namelist: sharedPath("data/joachim/coarse/dry.mmlif"),
};

/** A case with its settings and model: the idealised storm unless the options say otherwise. */
export const open = (options = {}) => openRun({ backend: "native", threads: 1, ...options });
