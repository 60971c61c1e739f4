import { join } from "node:path";
import { expect, test } from "vitest";
import { assimilate } from "./support.js";
import { readNetcdf } from "../../../../drivers/formats/netcdf/writer.js";
import { workFolder } from "../../../support/command.js";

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
