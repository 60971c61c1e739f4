import { join } from "node:path";
import { expect, test } from "vitest";
import { assimilate, experimentOf } from "./support.js";
import { readNetcdf } from "../../../../drivers/formats/netcdf/writer.js";
import { workFolder } from "../../../support/command.js";
import { testLinearOperator } from "../../../support/linear-operator.js";

const transformOf = async (...set) =>
  (await experimentOf({ set: ["OBSTIME=0,12", "ESTIMATE=BULK_DRAG_FACTOR,background_diffusion", ...set] })).transform;

testLinearOperator("the state with bounded parameters", async () => {
  const transform = await transformOf("ADJUST_STATE=F");
  const point = Float64Array.of(0.3, -0.4);
  return {
    point,
    apply: (x) => transform.toControl(x),
    tangent: (dx) => transform.tangent(point, dx),
    adjoint: (gradient) => transform.adjoint(point, gradient),
  };
});

test("parameters start at their priors, and no step takes them out of bounds", async () => {
  const transform = await transformOf("ADJUST_STATE=F", "TWIN_FACTOR=7");
  const at = (...x) => Object.values(transform.parametersAt(Float64Array.from(x)));
  expect(at(0, 0)).toEqual([expect.closeTo(3, 12), expect.closeTo(7, 12)]);
  expect(at(1e9, -1e9)).toEqual([5, 0]);
});

test("a twin run recovers the drag within 5 %, and hands it on", async () => {
  const out = workFolder();
  const { parameters } = await assimilate(out, ["ESTIMATE=BULK_DRAG_FACTOR", "ADJUST_STATE=F", "ITREND=4"], {
    case: undefined,
  });
  const [{ prior, analysis, truth }] = parameters;
  expect(prior / truth).toBe(1.5);
  expect(Math.abs(analysis / truth - 1)).toBeLessThan(0.05);
  expect((await readNetcdf(join(out, "LAST.nc"))).parameters.BULK_DRAG_FACTOR).toBe(analysis);
});

test.each([
  [["ESTIMATE=BULK_DRAG_FACTR"], /did you mean BULK_DRAG_FACTOR/],
  [["ESTIMATE=BULK_DRAG_FACTOR", "BULK_DRAG_FACTOR=0"], /must start between 0 and 5/],
  [["ADJUST_STATE=F"], /nothing to adjust/],
])("refuses %j", (set, message) => expect(assimilate(workFolder(), set)).rejects.toThrow(message));
