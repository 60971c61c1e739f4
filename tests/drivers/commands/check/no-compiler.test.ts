import { expect, test, vi } from "vitest";
import { examineModel } from "../../../../drivers/commands/check/check.js";
import { open } from "../../../support/runs.js";

vi.mock("ts-morph", () => {
  throw new Error("The compiler's front end was loaded.");
});

test("a check that passes does not load the compiler", async () => {
  expect((await examineModel(await open(), 1)).verdict).toBe("pass");
  await expect(import("../../../../drivers/commands/check/model-source.js")).rejects.toThrow();
});
