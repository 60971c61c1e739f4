import { describe, expect, test } from "vitest";
import { compareGradients, loadOurs } from "../../scripts/bench/gradients.js";
import { mixtureProblem, rk4Problem, stencilProblem } from "../../scripts/bench/problems.js";
import { callAlone } from "../../scripts/bench/processes.js";
import { report } from "../../scripts/bench/report.js";
import { loadByHand } from "../../scripts/bench/yardsticks.js";
import { findCompiler } from "../../ad-transform/runtime/native/build.js";
import { peakMemory } from "../../drivers/common/memory.js";

describe("the kernels outside weather", async () => {
  test.skipIf(!(await findCompiler()))("have the gradients that were written by hand, call after call", async () => {
    const problems = [rk4Problem(13, 5), mixtureProblem(7, 3, 11), stencilProblem(6, 11, 5)];
    const [oursOf, byHandOf] = [await loadOurs(problems, { backend: "js" }), loadByHand()];
    for (const problem of problems) {
      const [ours, byHand] = [oursOf(problem), byHandOf(problem)];
      for (let call = 0; call < 2; call++) expect(compareGradients(ours(), byHand(), problem.name)).toBeLessThan(1e-13);
    }
  });

  test.each([
    ["differ", [1, 2], [1, 2 + 1e-8]],
    ["hold a NaN", [NaN, 2], [1, 2]],
    ["are both zero", [0, 0], [0, 0]],
  ])("fail the benchmark if the gradients %s", (_, ours, theirs) => {
    expect(() => compareGradients(Float64Array.from(ours), Float64Array.from(theirs), "theirs")).toThrow("differs");
  });
});

test("the report has the figures and ratios of what was measured, and no other section", async () => {
  const timing = (size, threads, steps, [forward, tangent, adjoint, adjointWithParameters]) => {
    const name = `idealised-standard-${size}`;
    return {
      case: name,
      backend: "native",
      threads,
      points: 1e6,
      steps,
      forward,
      tangent,
      adjoint,
      adjointWithParameters,
    };
  };
  const model = [
    timing("small", 1, 10, [0.5, 0.75, 1, 1.25]),
    timing("large", 1, 10, [0.9, 1.35, 3.6, 4.5]),
    timing("large", 2, 20, [1, 1.35, 3.6, 4.5]),
  ];
  const text = (await report({ model })).replace(/ +/g, " ");
  expect(text).toContain("small | native | 1 | 10 | 50.0 | 75.0 | 100 | 1.50 | 2.00 | 2.50 |");
  expect(text).toContain("large | native | 1 | 10 | 90.0 | 135 | 360 | 1.50 | 4.00 | 5.00 |");
  expect(text).toContain("large | native | 2 | 20 | 50.0 | 67.5 | 180 | 1.35 | 3.60 | 4.50 |");
  expect(text).toContain("large | 1 thread / 2 | 1.80 | 2.00 | 2.00 |");
  expect(text).not.toContain("js / native");
  expect(text.match(/^## .*/gm)).toEqual(["## The model", "## Threads and back ends"]);
});

test("a process that is measured alone does not count its parent's memory", () => {
  const ballast = Buffer.alloc(2 ** 28, 1);
  const peak = callAlone(new URL("../../drivers/common/memory.ts", import.meta.url).href, peakMemory);
  expect(peak).toBeGreaterThan(2 ** 20);
  expect(peak).toBeLessThan(ballast.length);
});
