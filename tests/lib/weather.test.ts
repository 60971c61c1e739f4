import { spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { describe, expect, test } from "vitest";
import * as weather from "../../lib/weather/index.js";
import { fromRoot, mm5adHere, summaryIn, workFolder } from "../support/command.js";
import { testOperator } from "../support/operator.js";

const { compose, diagonal, InputError, leadingEigenpairs, minimise, misfit, openModel, solve, Vector } = weather;
const model = await openModel({ set: { IDRY: 1, WINDOW: 30, ITREND: 8 }, threads: 1 });
const background = await model.background();

/** Soundings of the run from `control`, at the start and after 30 min. */
async function soundingsOf(control) {
  const { latitudeCross, longitudeCross } = model.grid;
  const places = [0, 30].flatMap((minutes) =>
    [8, 12, 16].flatMap((at) =>
      ["u", "temperature"].map((kind) => ({
        ...{ kind, platform: "radiosonde", station: `${at}`, pressure: 50_000 },
        ...{ latitude: latitudeCross.get(at, at), longitude: longitudeCross.get(at, at) },
        date: new Date(+model.start + 60_000 * minutes),
      })),
    ),
  );
  const { data } = (await model.observe(places)).apply(control);
  return places.map((place, n) => ({ ...place, value: data[n] }));
}

test("plain node runs a forecast and its adjoint, which print nothing and write no file", () => {
  const cwd = workFolder();
  const program = `
    import { openModel } from "${pathToFileURL(fromRoot("lib/weather.js"))}";
    const model = await openModel({ set: { ICUPA: 3 }, threads: 1 });
    const x = model.control();
    const forecast = model.forecast({ minutes: 30 });
    const y = forecast.apply(x);
    const linear = forecast.linearise(x);
    const dx = (await model.background()).draw(1);
    const dy = linear.apply(dx);
    const mismatch = dx.dot(linear.transpose(dy)) / dy.dot(dy) - 1;
    console.log(JSON.stringify({ mismatch, T: x.field("T").shape, U: y.field("U").shape, rain: y.field("RAIN_CON").shape }));`;
  const { stdout, stderr } = spawnSync(process.execPath, ["--input-type=module", "-e", program], {
    cwd,
    encoding: "utf8",
  });
  expect(stderr).toBe("");
  const { mismatch, ...shapes } = JSON.parse(stdout);
  expect(Math.abs(mismatch)).toBeLessThan(1e-13);
  expect(shapes).toEqual({ T: [10, 25, 30], U: [10, 26, 31], rain: [25, 30] });
  expect(readdirSync(cwd)).toEqual([]);
});

test("it exports only what it promises", () => {
  expect(Object.keys(weather).sort().join(" ")).toBe(
    "InputError RunError Vector compose diagonal leadingEigenpairs linearOperator minimise misfit openModel solve transpose",
  );
});

testOperator("a response", () => ({
  operator: model.response({ name: "VORTICITY", box: "10-14,12-16", minutes: 18 }),
  point: model.control(),
  scale: background.draw(1),
}));

test("a forecast and a gradient are those of the commands", async () => {
  const out = workFolder();
  const common = ["--set", "IDRY=1", "--set", "TIMAX=30", "--out"];
  await mm5adHere(out, "forecast", ...common, "forecast");
  await mm5adHere(out, "sensitivity", "--point", "T:11,19", ...common, "sensitivity");
  const stored = await model.read(join(out, "forecast/forecast.nc"), { minutes: 30 });
  expect(model.forecast({ minutes: 30 }).apply(model.control()).data).toEqual(stored.data);

  const linear = model.response({ name: "T", point: "11,19", minutes: 30 }).linearise(model.control());
  const { response, peaks } = summaryIn(out, "sensitivity");
  const { i, j, k, gradient } = peaks.T;
  const ours = linear.transpose(Vector.from([1])).field("T");
  expect([linear.value.data[0], ours.get(k - 1, i - 1, j - 1)]).toEqual([response, gradient]);
});

test("a control comes back whole from its file, and a gradient is not taken for one", async () => {
  const path = join(workFolder(), "state.nc");
  const control = model.control().plus(background.draw(3));
  control.field("T_TENDENCY").data[7] += 1e-5;
  control.field("BULK_DRAG_FACTOR").data[0] = 1.5;
  await model.write(path, control);
  expect((await model.read(path)).data).toEqual(control.data);
  expect((await openModel({ set: { IDRY: 1 }, initial: path })).control().data).toEqual(control.data);

  await model.write(path, control, { gradientOf: { name: "J", units: "1" } });
  await expect(model.read(path)).rejects.toThrow("holds a gradient");
});

describe("an analysis", () => {
  test("by the settings is that of `minimise` with B, and solves its normal equations", async () => {
    const truth = model.control().plus(background.draw(2));
    const soundings = await soundingsOf(truth);
    const term = await model.observations([...soundings, { ...soundings[0], latitude: -60 }]);
    expect([term.accepted.length, term.rejected.map(({ reason }) => reason)]).toEqual([12, ["outside the domain"]]);

    const analysis = model.analyse({ terms: [term] });
    const problem = { background: model.control(), squareRoot: background.squareRoot, terms: [term] };
    expect(
      minimise({ ...problem, iterations: 8 })
        .control.minus(analysis.control)
        .norm(),
    ).toBeLessThan(1e-8);

    const G = compose(term.operator, analysis.transform).linearise(analysis.x.times(0));
    const { x, converged } = solve(analysis.hessian(), G.transpose(term.gradient(G.value)).times(-1));
    expect(converged).toBe(true);
    expect(x.minus(analysis.x).norm() / x.norm()).toBeLessThan(0.01);
  });

  test("moves a parameter if the user's B^1/2 does", () => {
    const [truth, errors] = [model.control(), model.control().times(0)];
    truth.field("BULK_DRAG_FACTOR").data[0] *= 1.2;
    errors.field("BULK_DRAG_FACTOR").data[0] = 1;
    const operator = model.forecast({ minutes: 18 });
    const terms = [misfit({ operator, observed: operator.apply(truth), errors: 1e-3 })];
    const { control } = minimise({ background: model.control(), squareRoot: diagonal(errors), terms, iterations: 6 });
    expect(control.field("BULK_DRAG_FACTOR").data[0]).toBeCloseTo(truth.field("BULK_DRAG_FACTOR").data[0], 4);
  });

  test("hands its forecast to the next cycle, whose files start there", async () => {
    const next = model.advance(model.control(), { minutes: 30 });
    expect(next.start - model.start).toBe(30 * 60_000);
    const forecast = model.forecast({ minutes: 30 }).apply(model.control());
    expect(next.control().field("T").data).toEqual(forecast.field("T").data);

    const initial = join(workFolder(), "cycle.nc");
    await next.write(initial, next.control());
    expect((await openModel({ set: { IDRY: 1 }, initial })).start).toEqual(next.start);
  });
});

test("the leading eigenpairs of a diagonal are its largest elements", () => {
  const { pairs, converged } = leadingEigenpairs(diagonal(Vector.from([1, 7, 2, 5])), { count: 2, tolerance: 1e-9 });
  expect(converged).toBe(true);
  expect(pairs.map(({ value }) => value)).toEqual([expect.closeTo(7, 9), expect.closeTo(5, 9)]);
  expect(Math.abs(pairs[0].vector.data[1])).toBeCloseTo(1, 9);
});

const one = Vector.from([1]);

test.each([
  ["an unknown option", () => openModel({ cases: "storm" }), /openModel.*cases/],
  ["an unknown setting", () => openModel({ set: { ICUPPA: 3 } }), /did you mean ICUPA/],
  ["a missing case", () => openModel({ case: "nowhere" }), /nowhere/],
  ["hours for minutes", () => model.forecast({ hours: 6 }), /forecast.*hours/],
  ["a time between steps", () => model.forecast({ minutes: 7 }), /whole number of steps/],
  ["a time beyond the boundaries", () => model.forecast({ minutes: 6000 }), /boundaries cover only/],
  ["a field that the run lacks", () => model.response({ name: "Q", minutes: 6 }), /has no Q/],
  ["an error of zero", () => misfit({ operator: diagonal(one), observed: one, errors: 0 }), /above 0/],
  ["no terms", () => model.analyse({ terms: [] }), /analyse: terms/],
])("%s is refused by name", async (_, use, message) => {
  const attempt = (async () => use())();
  await expect(attempt).rejects.toThrow(InputError);
  await expect(attempt).rejects.toThrow(message);
});
