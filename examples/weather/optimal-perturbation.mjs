// Of all initial errors that B finds equally likely, which most disturbs the wind near the ground 6 h later?
// It is the leading eigenvector of Gᵀ W G, where G = M B^½ and W is a norm of our own.
import { compose, diagonal, leadingEigenpairs, openModel, transpose, Vector } from "mm5-adjoint/weather";

const model = await openModel({ set: { ICUPA: 1 } });
const forecast = model.forecast({ minutes: 360 });
const linear = forecast.linearise(model.control());
const { squareRoot } = await model.background();

// xᵀW x is the mean square of the lowest layer's wind in a box.
const weights = new Vector(forecast.range);
const [south, west, side] = [9, 12, 8];
for (const name of ["U", "V"]) {
  const field = weights.field(name);
  for (let y = south; y < south + side; y++) {
    for (let x = west; x < west + side; x++) field.set(field.shape[0] - 1, y, x, 1 / side ** 2);
  }
}

const G = compose(linear, squareRoot);
const { pairs } = leadingEigenpairs(compose(transpose(G), diagonal(weights), G), { tolerance: 0.01 });
const [{ value, vector }] = pairs;
console.log(`An error of one standard deviation changes that wind by ${Math.sqrt(value).toFixed(3)} m/s rms.`);

const change = forecast.apply(model.control().plus(squareRoot.apply(vector))).minus(linear.value);
console.log(`In the nonlinear model it changes by ${Math.sqrt(change.dot(change.times(weights))).toFixed(3)} m/s.`);
