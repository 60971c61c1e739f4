import type { Assimilation } from "./assimilation.js";
import type { BudgetResult } from "./budget.js";
import type { Builds } from "./builds.js";
import type { GradientTimes } from "./gradients.js";
import type { Timing } from "./model.js";
import type { Scaled } from "./scaling.js";
import type { TwinTime } from "./twin.js";

/** By section, for those that were run. Times are in seconds. */
export interface Results {
  model?: Timing[];
  twin?: TwinTime;
  builds?: Builds;
  scaling?: Scaled[];
  budget?: BudgetResult;
  kernels?: GradientTimes[];
  assimilation?: Assimilation;
}
