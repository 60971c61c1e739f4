import { describe, expect, test } from "vitest";
import { largestMagnitude } from "../../../../drivers/algebra/arrays.js";
import { Layout } from "../../../../drivers/algebra/layout.js";
import { Vector } from "../../../../drivers/algebra/vector.js";
import { largestChanges, typicalErrors } from "../../../../drivers/assimilation/control/scaling.js";
import { weightsOf } from "../../../../drivers/assimilation/cost/gridded-term.js";
import { guessErrors } from "../../../../drivers/assimilation/twin/guess-errors.js";
import { createGrid } from "../../../../drivers/cases/grid.js";
import { idealisedStorm } from "../../../../drivers/cases/idealised-storm.js";
import { sampleFields } from "../../../../drivers/simulation/sampler.js";
import { smallRun, twinProblem } from "../twin.js";

/** What one unit of each of the minimiser's variables adds to the control. */
const scalesOf = ({ transform, space, background }) =>
  transform.apply(new Vector(space).map(() => 1)).minus(background);

describe("weights and scaling", () => {
  test("each level is scaled by its largest change, and a constant or missing one by a typical change", () => {
    const layout = new Layout([{ name: "PP", shape: [3, 1, 2] }]);
    const scales = largestChanges(
      new Vector(layout, Float64Array.of(1, 1, 5, 5, 0, 0)),
      new Vector(layout, Float64Array.of(2, -2, 5, 5.001, NaN, NaN)),
    );
    expect([...scales.data]).toEqual([3, 3, 100, 100, 100, 100]);
  });

  test("SCLTIM1 and SCLTIM2 take them from the guess's forecast, even beyond the window", async () => {
    const run = await smallRun(["IDRY=1", "OBSTIME=6", "SCLTIM1=6", "SCLTIM2=18"]);
    const problem = twinProblem(run);
    const fields = sampleFields(run.model, problem.background, [1, 3]);
    const lowestChange = fields
      .get(3)
      .minus(fields.get(1))
      .values("T")
      .slice(-13 * 15);
    const largest = largestMagnitude(lowestChange);
    expect(scalesOf(problem).values("T").at(-1)).toBeCloseTo(largest, 10);
  });

  test("NCEP_WEIGHT takes them from the table, and needs only one time", async () => {
    const run = await smallRun(["IDRY=1", "OBSTIME=0", "NCEP_WEIGHT=1"]);
    const problem = twinProblem(run);
    const { model, weatherCase } = run;
    const table = typicalErrors(weatherCase.domain, model.fieldLayout);
    expect(scalesOf(problem).values("U")[0]).toBeCloseTo(table.values("U")[0], 10);
    // With the start alone observed, J is half the square of the scaled errors. Only w at the ground is not as given.
    const errors = guessErrors(weatherCase, model.fieldLayout).map((error, i) => error / table.data[i]);
    expect(problem.start().evaluation.cost / (errors.dot(errors) / 2)).toBeCloseTo(1, 3);
  });

  test.each([6, 23])("on %i layers the table and the top of moisture's weights go by pressure", (nz) => {
    const { domain, initial } = idealisedStorm({ ny: 14, nx: 16, nz });
    const layout = new Layout(["Q", "T"].map((name) => ({ name, shape: initial.q.shape, levels: "layer" })));
    const scales = typicalErrors(domain, layout);
    const weights = weightsOf(domain, scales, { variables: ["Q", "T"], moistureTop: 3e4 });
    const pressure = createGrid(domain, false).reference.pressure.data;
    expect(weights.values("Q").every((weight, i) => weight > 0 === pressure[i] >= 3e4)).toBe(true);
    expect(weights.values("Q")[0]).toBe(0);
    expect(weights.values("T").every((weight) => weight >= 1.5 ** -2 && weight <= 0.9 ** -2)).toBe(true);
    const middle = pressure.findIndex((value) => value > 5e4);
    expect(scales.values("Q")[middle]).toBeGreaterThan(3e-4);
    expect(scales.values("Q")[middle]).toBeLessThan(8e-4);
  });
});
