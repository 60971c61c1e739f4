import { expect, test } from "vitest";
import { plantFaults } from "./faults.js";

test("the build's checks catch each planted fault that changes a derivative", { timeout: 900_000 }, async () => {
  const faults = [];
  for await (const fault of plantFaults(16, 2)) faults.push(fault);
  const effective = faults.filter(({ changes }) => changes);
  expect(effective.length).toBeGreaterThan(10);
  expect(effective.filter(({ caught }) => !caught)).toEqual([]);
  expect(effective.filter(({ isLocated }) => isLocated).length).toBeGreaterThan(8);
});
