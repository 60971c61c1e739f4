// What is the least unlikely change of the initial state that makes the storm 3 hPa deeper after 6 h?
// It is 4D-Var with one made-up observation, and the background term says how unlikely the change is.
import { minimise, misfit, openModel } from "mm5-adjoint/weather";

const model = await openModel({ set: { ICUPA: 1 } });
const background = model.control();
const { squareRoot } = await model.background();

const pressure = model.response({ name: "SLP", box: "12-14,15-17", minutes: 360 });
const before = pressure.apply(background);
const wish = misfit({ name: "wish", operator: pressure, observed: before.map((pascals) => pascals - 300), errors: 5 });

const { control, x } = minimise({ background, squareRoot, terms: [wish], iterations: 3, innerIterations: 2 });

const [fall] = before.minus(pressure.apply(control)).data;
const warming = control.minus(background).field("T").data;
const largest = warming.reduce((most, change) => Math.max(most, Math.abs(change)), 0);
console.log(`The pressure falls by ${(fall / 100).toFixed(2)} hPa.`);
console.log(`That takes an error of ${x.norm().toFixed(2)} standard deviations, with at most ${largest.toFixed(2)} K.`);
