import { expect, test, vi } from "vitest";
import { checkModel } from "../../drivers/check/model-check.js";
import { examineModel } from "../../drivers/check/model-source.js";
import { presentCheck } from "../../drivers/check/outcome.js";
import { JOACHIM_DRY, open } from "../support/runs.js";
import { describeWithShared } from "../support/shared-data.js";

const THREE_HOURS = 30;

const failed = (results) => results.filter(({ passed }) => !passed).map(({ name }) => name);

/** The model, with one variable of the shadow multiplied by `factor` after one step of the tangent or the adjoint. */
function withFault(model, kind, variable, factor) {
  const sound = model[kind];
  const step = (n) => {
    sound.step(n);
    const values = model.stateLayout.values(model.shadow, variable);
    if (n === 0) values.set(values.map((value) => factor * value));
  };
  return Object.create(model, { [kind]: { value: Object.create(sound, { step: { value: step } }) } });
}

test("a fault planted in the adjoint of T fails the check, which names T", async () => {
  const { model } = await open();
  const { taylor, dotProduct } = checkModel(withFault(model, "adjoint", "T", 1 + 1e-9), 5);
  expect(failed(taylor)).toEqual([]);
  expect(failed(dotProduct)).toEqual(["T"]);
  vi.spyOn(console, "log").mockImplementation(() => {});
  expect(presentCheck(taylor, dotProduct).failure).toBe("The dot-product test failed for T.");
});

test("a fault planted in the tangent of U fails the Taylor test", async () => {
  const { model } = await open();
  expect(failed(checkModel(withFault(model, "tangent", "U", 1 + 1e-4), 5).taylor)).toContain("U");
});

describeWithShared("the check on Joachim", () => {
  test.each(["native", "js"])("passes over 3 h on %s", async (backend) => {
    const { model } = await open({ ...JOACHIM_DRY, backend });
    const { taylor, dotProduct } = checkModel(model, THREE_HOURS);
    expect(dotProduct.map(({ name }) => name).sort()).toEqual(["PP", "T", "U", "V", "W"]);
    expect(failed([...taylor, ...dotProduct])).toEqual([]);
  });
});

test("the model, compiled again with its branches held, shows a planted fault to be no flip", async () => {
  const run = await open({ backend: "js" });
  const { verdict, taylor } = await examineModel({ ...run, model: withFault(run.model, "tangent", "U", 1 + 1e-3) }, 1);
  expect(verdict).toBe("wrong");
  expect(Object.fromEntries(taylor.map(({ name, verdict }) => [name, verdict]))).toMatchObject({
    U: "wrong",
    T: "pass",
  });
});
