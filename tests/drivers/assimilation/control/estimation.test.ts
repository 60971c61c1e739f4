import { expect, test } from "vitest";
import { Vector } from "../../../../drivers/algebra/vector.js";
import { smallRun, twinProblem } from "../twin.js";
import { testOperator } from "../../../support/operator.js";

const SETTINGS = ["OBSTIME=0,12", "ESTIMATE=BULK_DRAG_FACTOR,background_diffusion", "ADJUST_STATE=F"];
const problemWith = async (...set) => twinProblem(await smallRun([...SETTINGS, ...set]));

testOperator("the state with bounded parameters", async () => {
  const { transform, space } = await problemWith();
  return { operator: transform, point: new Vector(space, Float64Array.of(0.3, -0.4)) };
});

test("parameters start at their priors, and no step takes them out of bounds", async () => {
  const { transform, space, parameters } = await problemWith("TWIN_FACTOR=7");
  function at(...x) {
    const control = transform.apply(new Vector(space, Float64Array.from(x)));
    return parameters.map((name) => control.values(name)[0]);
  }
  expect(at(0, 0)).toEqual([expect.closeTo(3, 12), expect.closeTo(7, 12)]);
  expect(at(1e9, -1e9)).toEqual([5, 0]);
});
