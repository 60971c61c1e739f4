import { describe, expect, test } from "vitest";
import { CoarseGrid } from "../../../../drivers/assimilation/inner-model/coarse-grid.js";
import { planeAxes } from "../../../../drivers/cases/domain.js";
import { field2 } from "../../../../drivers/cases/fields.js";
import { norm } from "../../../../drivers/algebra/arrays.js";
import { cheaperRun } from "../../../../drivers/assimilation/inner-model/inner-model.js";
import { simplification } from "../../../../drivers/assimilation/inner-model/simplification.js";
import { Window } from "../../../../drivers/simulation/window.js";
import { load } from "../../../../generated/index.js";
import { testOperator } from "../../../support/operator.js";
import { open } from "../../../support/runs.js";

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
  const full = await open({ set });
  const { run, coarse } = cheaperRun(full, full.model.control, steps);
  return { full: full.model, inner: run.model, simplify: simplification(full, run, "controlLayout", coarse) };
}

for (const set of [["INNER_COARSEN=2"], ["INNER_PHYSICS=1", "IMPHYS=4"]]) {
  testOperator(`the simplification of ${set}`, async () => {
    const { full, simplify } = await innerModelOf(set, 2);
    return { operator: simplify, point: full.control };
  });
}

test("the coarse model spans the same window in fewer steps, and follows the fine one", async () => {
  const { full, inner, simplify } = await innerModelOf(["INNER_COARSEN=2"], 29);
  expect(15 * inner.timeStep).toBeCloseTo(29 * full.timeStep, 9);

  const expected = simplify.apply(new Window(full, 29).run(full.control).to(full.controlLayout));
  const last = new Window(inner, 15).run(inner.control).to(inner.controlLayout);
  const [error, change] = [last.minus(expected), inner.control.minus(expected)];
  for (const name of ["U", "T", "PP"]) {
    expect(norm(error.values(name)) / norm(change.values(name)), name).toBeLessThan(0.4);
  }
});
