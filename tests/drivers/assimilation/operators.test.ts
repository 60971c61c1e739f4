/** The model's and the analysis's operators, under the suite that every operator must pass. */
import { Vector } from "../../../drivers/algebra/vector.js";
import { boundaryErrors } from "../../../drivers/assimilation/background/boundary-errors.js";
import { loadCovariance } from "../../../drivers/assimilation/background/covariance.js";
import { typicalErrors } from "../../../drivers/assimilation/control/scaling.js";
import { hessian } from "../../../drivers/assimilation/hessian.js";
import { cheaperRun } from "../../../drivers/assimilation/inner-model/inner-model.js";
import { refinement, simplification } from "../../../drivers/assimilation/inner-model/simplification.js";
import { energyNorm, energyScaling } from "../../../drivers/simulation/responses/energy-norm.js";
import { interior } from "../../../drivers/simulation/responses/energy-region.js";
import { forecastTo } from "../../../drivers/simulation/sampler.js";
import { testOperator } from "../../support/operator.js";
import { open } from "../../support/runs.js";
import { BRIEF, smallRun, twinProblem } from "./twin.js";

testOperator("a forecast to a time between two steps", async () => {
  const { model } = await smallRun(["IDRY=1"]);
  const errors = typicalErrors(model.domain, model.fieldLayout);
  const scale = errors.to(model.controlLayout).plus(model.control.map((value) => 1e-2 * Math.abs(value)));
  return { operator: forecastTo(model, 2.5), point: model.control, scale };
});

testOperator("the energy norm", async () => {
  const { model } = await smallRun();
  return { operator: energyNorm(model, interior(model.domain)), isSymmetric: true };
});

testOperator("the energy norm's inverse square root", async () => {
  const { model } = await smallRun();
  return { operator: energyScaling(model, interior(model.domain)) };
});

testOperator("B^1/2 of the boundaries", async () => {
  const run = await smallRun();
  return { operator: boundaryErrors(run, loadCovariance(run).statistics, 7 * 3600) };
});

const adjustingAll = async () => twinProblem(await smallRun([...BRIEF, "ADJUST_BDY=T", "ESTIMATE=BULK_DRAG_FACTOR"]));

testOperator("the transform of state, boundaries and parameters", async () => ({
  operator: (await adjustingAll()).transform,
}));

testOperator("the preconditioner", async () => ({
  operator: (await adjustingAll()).preconditioner,
  isSymmetric: true,
}));

testOperator("the Hessian", async () => {
  const problem = await adjustingAll();
  return { operator: hessian(problem, new Vector(problem.space)), isSymmetric: true };
});

async function coarsening(layout) {
  const full = await open({ set: ["INNER_COARSEN=2", "ADJUST_BDY=T"] });
  const { run, coarse } = cheaperRun(full, full.model.control, 4);
  return simplification(full, run, layout, coarse);
}

testOperator("the simplification of a control with its boundaries", async () => ({
  operator: await coarsening("controlLayout"),
}));

testOperator("the refinement", async () => ({ operator: refinement(await coarsening("outputLayout")) }));
