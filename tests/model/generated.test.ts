import { beforeAll, describe, expect, it } from "vitest";
import { dotProductTest } from "../../ad-transform/verify/dot-product.js";
import { taylorTest } from "../../ad-transform/verify/taylor.js";
import { Vector } from "../../drivers/algebra/vector.js";
import { createModel } from "../../drivers/simulation/bind-model.js";
import { PARAMETERS } from "../../drivers/simulation/parameters.js";
import { forecastTo } from "../../drivers/simulation/sampler.js";
import { DOT_PRODUCT_DIGITS } from "./expectations.js";
import { forward, gradientOfSum } from "./runs.js";
import { sourceModel } from "./source-model.js";
import { difference, largest, restingCase, settingsFor, smallStorm } from "./support.js";

const STEPS = 6;
const SETTINGS = ["TISTEP=600", "IDRY=0"];
const FIELD_SCALES = { U: 1, V: 1, W: 0.01, T: 1, PP: 100, Q: 1e-6, GROUND_T: 1 };

/** The storm with its boundary intervals cut to half an hour, so that a short run crosses from one to the next. */
function hurriedStorm() {
  const storm = smallStorm({ hours: 12 });
  const boundaries = storm.boundaries.map((interval, n) => ({ ...interval, start: 1800 * n, end: 1800 * (n + 1) }));
  return { ...storm, boundaries };
}

function scaleOf({ name, kind }) {
  if (kind === "parameter") return 0.01 * Object.values(PARAMETERS).find((spec) => spec.name === name).default;
  const scale = FIELD_SCALES[name.replace("_TENDENCY", "")];
  return kind === "boundary" ? scale / 3600 : scale;
}

/** The final fields as a function of the whole control. */
function subjectOf(model) {
  const partsOf = (layout) => layout.parts.map((part) => ({ ...part, length: part.size, scale: scaleOf(part) }));
  const { control, controlLayout, fieldLayout } = model;
  const forecast = forecastTo(model, STEPS, fieldLayout);
  const linear = forecast.linearise(control);
  return {
    point: control.data,
    inputs: partsOf(controlLayout),
    outputs: partsOf(fieldLayout),
    evaluate: (x) => forecast.apply(new Vector(controlLayout, x)).data,
    tangent: (dx) => linear.apply(new Vector(controlLayout, dx)).data,
    adjoint: (dy) => linear.transpose(new Vector(fieldLayout, dy)).data,
  };
}

const failures = (results) => results.filter(({ passed }) => !passed).map(({ name, digits }) => ({ name, digits }));

describe.each(["js", "native"])("the generated model on the %s back end", (backend) => {
  const storm = hurriedStorm();
  const settings = settingsFor(storm, ...SETTINGS);
  let model;
  beforeAll(async () => {
    model = await createModel(storm, settings, { backend });
  });

  it("forecasts what its source does", () => {
    const source = sourceModel(storm, settings);
    for (const each of [model, source]) forward(each, STEPS);
    for (const { name } of model.stateLayout.parts) {
      const [actual, expected] = [model, source].map(({ state }) => state.values(name));
      expect(largest(difference(actual, expected)), name).toBeLessThanOrEqual(2e-13 * largest(expected));
    }
  });

  it("has the right tangent in the fields, the boundary tendencies and the parameters", () => {
    expect(failures(taylorTest(subjectOf(model)))).toEqual([]);
  });

  it("has the tangent's transpose as its adjoint, for each of them", () => {
    expect(failures(dotProductTest(subjectOf(model), { requiredDigits: DOT_PRODUCT_DIGITS }))).toEqual([]);
  });

  it("has a finite gradient in dry air at rest", async () => {
    const resting = await createModel(restingCase(storm, {}), settings, { backend });
    const gradient = gradientOfSum(resting, STEPS, resting.fieldLayout.names);
    expect(gradient.isFinite()).toBe(true);
    expect(largest(gradient.data)).toBeGreaterThan(0);
  });
});
