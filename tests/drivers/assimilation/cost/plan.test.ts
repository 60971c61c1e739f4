import { expect, test } from "vitest";
import { planOf } from "../../../../drivers/assimilation/cost/plan.js";
import { smallRun } from "../twin.js";

const { model, settings } = await smallRun();

test.each([
  [{ OBSTIME: [] }, "no time"],
  [{ OBSTIME: [60] }, "NCEP_WEIGHT"],
  [{ SCLTIM1: 60 }, "later than SCLTIM1"],
  [{ SCLTIM2: 61 }, "SCLTIM2 = 61"],
  [{ SCLTIM2: 6e4 }, "boundaries"],
  [{ SCLTIM2: 60, NCEP_WEIGHT: 1 }, "both"],
])("the settings %j are refused", (changes, cause) => {
  expect(() => planOf({ model, settings: { ...settings, ...changes } })).toThrow(cause);
});
