import { testInputs } from "../../../../ad-transform/verify/inputs.js";
import { forecastAsFunction } from "../../../../drivers/commands/check/model-check.js";
import { checkModel, forecastOfFields } from "../../../support/model-check.js";
import { expect, test, vi } from "vitest";
import { dotProductTest } from "../../../../ad-transform/verify/dot-product.js";
import { taylorTest, unperturbedValues } from "../../../../ad-transform/verify/taylor.js";
import { examineModel } from "../../../../drivers/commands/check/check.js";
import { presentCheck } from "../../../../drivers/commands/run/verdict/outcome.js";
import { createModel } from "../../../../drivers/simulation/bind-model.js";
import { loadSettings } from "../../../../drivers/simulation/settings/settings.js";
import { cropped, rowCase, rowFile, rowModel } from "../../../model/rows.js";
import { settingsFor, smallStorm } from "../../../model/support.js";
import { JOACHIM_DRY, open } from "../../../support/runs.js";
import { describeWithShared } from "../../../support/shared-data.js";

const THREE_HOURS = 30;
/** The sizes between flipped branches and rounding. */
const SIZES = [1e-5, 1e-6, 1e-7];

const failed = (results) => results.filter(({ passed }) => !passed).map(({ name }) => name);

async function smallRun() {
  const weatherCase = smallStorm();
  const settings = settingsFor(weatherCase);
  return { weatherCase, settings, model: await createModel(weatherCase, settings, { backend: "native" }) };
}

/** The model, with one variable of the shadow multiplied by `factor` after one step of the tangent or the adjoint. */
function withFault(model, kind, variable, factor) {
  const sound = model[kind];
  const step = (n, ...input) => {
    sound.step(n, ...input);
    const values = model.shadow.values(variable);
    if (n === 0) values.set(values.map((value) => factor * value));
  };
  return Object.create(model, { [kind]: { value: Object.create(sound, { step: { value: step } }) } });
}

test("a fault planted in the adjoint of T fails the check, which names T", async () => {
  const { model } = await smallRun();
  const { taylor, dotProduct } = checkModel(withFault(model, "adjoint", "T", 1 + 1e-9), 5);
  expect(failed(taylor)).toEqual([]);
  expect(failed(dotProduct)).toEqual(["T"]);
  vi.spyOn(console, "log").mockImplementation(() => {});
  expect(presentCheck(taylor, dotProduct).failure).toBe("The dot-product test failed for T.");
});

test("a fault planted in the tangent of U fails the Taylor test", async () => {
  const { model } = await smallRun();
  expect(failed(checkModel(withFault(model, "tangent", "U", 1 + 1e-4), 5).taylor)).toContain("U");
});

describeWithShared("the check on Joachim", () => {
  const PART = { south: 9, west: 13, ny: 12, nx: 12 };
  async function partOnJs() {
    const weatherCase = cropped(rowCase("coarse/dry"), PART);
    const source = { namelist: rowFile("coarse/dry", "mmlif"), set: [`NESTIX=${PART.ny}`, `NESTJX=${PART.nx}`] };
    return createModel(weatherCase, loadSettings(source, weatherCase), { backend: "js" });
  }

  test.each([
    ["native", async () => (await open(JOACHIM_DRY)).model],
    ["js", partOnJs],
  ])("passes over 3 h on %s", async (_, modelOf) => {
    const subject = forecastOfFields(await modelOf(), THREE_HOURS);
    const [taylor, dotProduct] = [taylorTest(subject, { sizes: SIZES }), dotProductTest(subject)];
    expect(dotProduct.map(({ name }) => name).sort()).toEqual(["PP", "T", "U", "V", "W"]);
    expect(failed([...taylor, ...dotProduct])).toEqual([]);
  });

  test("passes from a start without cloud or rain, which lies on a kink", async () => {
    const subject = forecastOfFields(await rowModel("coarse/warm-rain"), 10);
    expect(Object.keys(unperturbedValues(subject))).toEqual(expect.arrayContaining(["CLW", "RNW"]));
    expect(failed(taylorTest(subject, { sizes: SIZES }))).toEqual([]);
  });

  test("passes Grell's rain by centred differences, but not with a fault of 1e-4 in the tangent of Q", async () => {
    const model = await rowModel("coarse/grell");
    const sound = taylorTest(forecastOfFields(model, THREE_HOURS), { sizes: SIZES });
    expect(failed(sound)).toEqual([]);
    vi.spyOn(console, "log").mockImplementation(() => {});
    expect(presentCheck(sound).summary.centred.RAIN_CON.direction).toBeGreaterThan(0);
    const part = await rowModel("coarse/grell", cropped(rowCase("coarse/grell"), PART));
    expect(failed(taylorTest(forecastOfFields(withFault(part, "tangent", "Q", 1 + 1e-4), 10)))).toContain("Q");
  });
});

test("the model, compiled again with its branches held, shows a planted fault to be no flip", async () => {
  const run = await smallRun();
  const { verdict, taylor } = await examineModel({ ...run, model: withFault(run.model, "tangent", "U", 1 + 1e-3) }, 1);
  expect(verdict).toBe("wrong");
  expect(Object.fromEntries(taylor.map(({ name, verdict }) => [name, verdict]))).toMatchObject({
    U: "wrong",
    T: "pass",
  });
});

/** The model, with a fault in one part of the gradient, or in the tangent's and the adjoint's response to it alike. */
function withFaultIn(model, name, { inTangent }) {
  const spoilt = (vector) => {
    const copy = vector.copy();
    copy.values(name).set(copy.values(name).map((value) => 1.001 * value));
    return copy;
  };
  const initialize = (control, change) => model.tangent.initialize(control, inTangent ? spoilt(change) : change);
  return {
    ...model,
    tangent: { ...model.tangent, initialize },
    adjoint: { ...model.adjoint, finish: () => spoilt(model.adjoint.finish()) },
  };
}

test.each(["BULK_DRAG_FACTOR", "T_TENDENCY"])("a fault in the derivative with respect to %s is named", async (name) => {
  const { model } = await smallRun();
  const tested = (inTangent) => testInputs(forecastAsFunction(withFaultIn(model, name, { inTangent }), 3));
  const [ofAdjoint, ofBoth] = [tested(false), tested(true)];
  expect([ofAdjoint.taylor, ofAdjoint.dotProduct].map(failed)).toEqual([[], [name]]);
  expect([ofBoth.taylor, ofBoth.dotProduct].map(failed)).toEqual([[name], []]);
});
