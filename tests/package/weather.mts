/** A user's program on the model, which scripts/try-package.sh type-checks and runs against the installed package. */
import { compose, openModel, transpose, type LinearOperator, type Vector } from "mm5-adjoint/weather";

const model = await openModel({ set: { IDRY: 1 }, threads: 1 });
const linear: LinearOperator = model.forecast({ minutes: 30 }).linearise(model.control());
const dx: Vector = (await model.background()).draw(1);
const ratio = dx.dot(compose(transpose(linear), linear).apply(dx)) / linear.apply(dx).norm() ** 2;
if (!(Math.abs(ratio - 1) < 1e-12)) throw new Error(`The dot products' ratio is ${ratio}.`);

// @ts-expect-error A forecast has no transpose until it is linearised.
if (model.forecast({ minutes: 30 }).transpose) throw new Error("A nonlinear operator has a transpose.");
