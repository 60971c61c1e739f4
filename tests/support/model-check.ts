import { dotProductTest, taylorTest } from "../../ad-transform/verify/index.js";
import { forecastAsFunction } from "../../drivers/commands/check/model-check.js";

/** The Taylor and dot-product tests of a forecast of so many steps. */
export function checkModel(model, steps) {
  const subject = forecastAsFunction(model, steps);
  return { taylor: taylorTest(subject), dotProduct: dotProductTest(subject) };
}
