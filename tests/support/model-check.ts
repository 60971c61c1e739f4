import { dotProductTest, taylorTest } from "../../ad-transform/verify/index.js";
import { forecastAsFunction } from "../../drivers/commands/check/model-check.js";

/** A forecast of so many steps as a function of the initial fields alone. */
export function forecastOfFields(model, steps) {
  const subject = forecastAsFunction(model, steps);
  return { ...subject, inputs: subject.inputs.filter(({ name }) => model.fieldLayout.has(name)) };
}

/** Its Taylor and dot-product tests. */
export function checkModel(model, steps) {
  const subject = forecastOfFields(model, steps);
  return { taylor: taylorTest(subject), dotProduct: dotProductTest(subject) };
}
