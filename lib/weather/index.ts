/** `mm5-adjoint/weather`. weather.d.ts describes it. */
export { compose, diagonal, linearOperator, transpose } from "../../drivers/algebra/operator.js";
export { Vector } from "../../drivers/algebra/vector.js";
export { InputError, RunError } from "../../drivers/common/errors.js";
export { openModel } from "./model.js";
export { leadingEigenpairs, minimise, misfit, solve } from "./solvers.js";
