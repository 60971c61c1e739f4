import { describe, expect, test } from "vitest";
import { CoarseGrid } from "../../../drivers/assimilation/inner-model/coarse-grid.js";
import { createInnerModel } from "../../../drivers/assimilation/inner-model/inner-model.js";
import { planeAxes } from "../../../drivers/cases/domain.js";
import { field2 } from "../../../drivers/cases/fields.js";
import { difference, norm } from "../../../drivers/algebra/arrays.js";
import { runForward } from "../../../drivers/simulation/window.js";
import { load } from "../../../generated/index.js";
import { testLinearOperator } from "../../support/linear-operator.js";
import { open } from "../../support/runs.js";

const { kernels } = await load({ backend: "native" });

describe.each([2, 3, 4])("averaging onto a grid %i times as coarse", (factor) => {
  const fine = { ny: 26, nx: 31, spacing: 1000, offset: { x: 300, y: -700 } };
  const coarse = new CoarseGrid(fine, factor, kernels);
  const sampled = (grid, points, valueAt) => {
    const axes = planeAxes(grid, points);
    return field2([axes.y.length, axes.x.length], (y, x) => valueAt(axes.y[y], axes.x[x]));
  };

  test.each(["dot", "cross"])("keeps a constant at all %s points, and a slope away from the edge", (points) => {
    for (const value of coarse.average(
      points,
      sampled(fine, points, () => 7),
    ).data)
      expect(value).toBeCloseTo(7, 12);
    const slope = (y, x) => (2 * y - 3 * x) / 1000;
    const [mean, exact] = [coarse.average(points, sampled(fine, points, slope)), sampled(coarse.grid, points, slope)];
    const [ny, nx] = exact.shape;
    for (let y = 1; y < ny - 1; y++)
      for (let x = 1; x < nx - 1; x++) expect(mean.get(y, x)).toBeCloseTo(exact.get(y, x), 10);
  });

  test("takes classes from the middle of each cell", () => {
    const east = (_, x) => x;
    const [taken, middles] = [coarse.sample(sampled(fine, "cross", east)), sampled(coarse.grid, "cross", east)];
    taken.data.forEach((x, at) => expect(Math.abs(x - middles.data[at])).toBeLessThanOrEqual(fine.spacing));
  });
});

async function innerModelOf(set, steps) {
  const run = await open({ set });
  return { full: run.model, ...(await createInnerModel(run, run.model.control, steps)) };
}

for (const set of [["INNER_COARSEN=2"], ["INNER_PHYSICS=1", "IMPHYS=4"]]) {
  testLinearOperator(`the simplification of ${set}`, async () => {
    const { full, simplification } = await innerModelOf(set, 2);
    const apply = (control) => simplification.apply(control);
    return { point: full.control, apply, tangent: apply, adjoint: (values) => simplification.transpose(values) };
  });
}

test("the coarse model spans the same window in fewer steps, and follows the fine one", async () => {
  const { full, run, steps, simplification } = await innerModelOf(["INNER_COARSEN=2"], 29);
  const { model } = run;
  expect(steps).toBe(15);
  expect(steps * model.timeStep).toBeCloseTo(29 * full.timeStep, 9);

  const end = full.control.slice();
  runForward(full, full.control, 29, (_, fields) => end.set(fields.subarray(0, full.fieldLayout.size)));
  runForward(model, model.control, steps);
  for (const name of ["U", "T", "PP"]) {
    const [first, last, expected] = [model.control, model.state, simplification.apply(end)].map((vector) =>
      model.fieldLayout.values(vector, name),
    );
    expect(norm(difference(last, expected)) / norm(difference(first, expected)), name).toBeLessThan(0.4);
  }
});
