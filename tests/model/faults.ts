/** Plants faults in the model's L and A, one at a time, and sees whether the build's checks catch and locate them. */
import { describeSite } from "../../ad-transform/diagnostics.js";
import { apply, keyOf, literal, mapChildren } from "../../ad-transform/ir/expressions.js";
import { throughCalls } from "../../ad-transform/ir/program.js";
import { rewriteStatements, someStatement } from "../../ad-transform/ir/statements.js";
import { listening } from "../../ad-transform/runtime/witness.js";
import { dotProductTest } from "../../ad-transform/verify/dot-product.js";
import { testInputs } from "../../ad-transform/verify/inputs.js";
import { Locator } from "../../ad-transform/verify/locate.js";
import { build } from "../../ad-transform/verify/program.js";
import { seededRandom } from "../../ad-transform/verify/random.js";
import { Memory } from "../../scripts/check/memory.js";
import { forecastAsFunction } from "../../drivers/commands/check/model-check.js";
import { modelEntries, sampleRun } from "../../drivers/commands/check/model-source.js";
import { survey } from "../../scripts/check/survey.js";
import { trialOf } from "../../scripts/check/trial.js";

/** What each kind of fault makes of a value, given the one that the same place had before. */
const KINDS = {
  sign: (value) => -value,
  factor: (value) => 1.01 * value,
  "dropped term": () => 0,
  "stale value": (_, previous) => previous,
};

const targetOf = (statement) => (statement.kind === "declare" ? statement.variable : statement.target?.variable);
const isDerivative = (statement) => statement.value && statement.site && targetOf(statement)?.derivativeOf;

/** Replaces the terms of a derivative's sum, but not the old value to which it adds. */
function mapTerms(statement, map, node = statement.value) {
  if (["+", "-"].includes(node.operator)) return mapChildren(node, (term) => mapTerms(statement, map, term));
  return node.kind === "literal" || (statement.target && keyOf(node) === keyOf(statement.target)) ? node : map(node);
}

/** Replaces the values of the basic state in a derivative's slopes. */
function mapBasicState(statement, map, node = statement.value) {
  if (node.operator === "select")
    return mapChildren(node, (each) => (each === node.operands[0] ? each : mapBasicState(statement, map, each)));
  if (node.kind !== "reference") return mapChildren(node, (operand) => mapBasicState(statement, map, operand));
  const { type, derivativeOf, temporary } = node.variable;
  return type === "real" && !derivativeOf && !temporary ? map(node) : node;
}

/** A pass that offers `visit` each place for a fault, under a key that is the same in every build, and plants the id that it gives. */
function planter(visit) {
  const pass = throughCalls((routine) => ({
    ...routine,
    body: rewriteStatements(routine.body, (original) => {
      if (!isDerivative(original)) return original;
      const planted = (statement, map, isStale) => {
        let count = 0;
        const value = map(statement, (node) => {
          const { site } = statement;
          const key = `${routine.family} ${describeSite(site)} ${targetOf(statement).name} ${isStale} ${count++}`;
          const id = visit(key, { form: routine.family, site, isStale });
          return id === undefined ? node : apply("witness", node, literal(id));
        });
        return { ...statement, value };
      };
      return planted(planted(original, mapBasicState, true), mapTerms, false);
    }),
  }));
  return (routine) => (routine.family === "M" ? routine : pass(routine));
}

/** Evenly among the forms and the kinds, at places drawn from all that there are. */
async function drawFaults(entries, count, seed) {
  const places = new Map();
  await build(entries, { backend: "js", instrument: planter((key, place) => void places.set(key, { key, ...place })) });
  const random = seededRandom(seed);
  const kinds = Object.keys(KINDS);
  return Array.from({ length: count }, (_, n) => {
    const [form, kind] = ["LA"[n % 2], kinds[(n >> 1) % kinds.length]];
    const fitting = [...places.values()].filter(
      (place) => place.form === form && place.isStale === (kind === "stale value"),
    );
    const place = fitting[Math.floor(random() * fitting.length)];
    places.delete(place.key);
    return { ...place, kind };
  });
}

function withFault(id, kind, run) {
  let previous = 0;
  return listening((value, at) => {
    if (at !== id) return value;
    const faulty = KINDS[kind](value, previous);
    previous = value;
    return faulty;
  }, run);
}

/** Without a fault the products of one seed are the same to the bit. Less than this change is rounding. */
const ROUNDING = 1e-13;

/**
 * For each fault: whether it `changes` a derivative in any run that the build checks, whether it is `caught`, and
 * the routine that is `named`. It `isLocated` if that holds its line.
 */
export async function* plantFaults(count, seed) {
  const entries = modelEntries().filter(({ name }) => /^(initialize|step)/.test(name));
  const faults = await drawFaults(entries, count, seed);
  const ids = new Map(faults.map(({ key }, id) => [key, id]));
  const instrument = () => planter((key) => ids.get(key));
  const { loaded } = await build(entries, { backend: "js", instrument: instrument() });
  const locator = await Locator.of(entries, instrument());

  // The cheaper runs first.
  const { chosen } = await survey(new Memory());
  const trials = chosen
    .map(({ configuration }) => trialOf(configuration, loaded))
    .sort((a, b) => a.run.model.domain.nz - b.run.model.domain.nz)
    .map(({ run, steps }) => {
      const subject = forecastAsFunction(run.model, steps);
      // Without its parameters the control takes the model's other tangent and adjoint.
      const both = [subject, { ...subject, inputs: subject.inputs.filter(({ length }) => length > 1) }];
      const met = new Set();
      const sound = listening(
        (value, id) => (value !== 0 && met.add(id), value),
        () => both.map(productsOf),
      );
      return { both, met, sound, sample: sampleRun(run, steps, locator.capture) };
    });

  /** The build's tests of one run, up to the first that fails. */
  function outcomeOf({ both, sound }) {
    const ofAll = productsOf(both[0]);
    if (!ofAll.passed) return { changes: true, caught: true };
    const faulty = [ofAll, productsOf(both[1])];
    const differs = (key) => faulty.some((each, n) => !(Math.abs(each[key] / sound[n][key] - 1) <= ROUNDING));
    const changes = differs("tangentProduct") || differs("adjointProduct");
    return {
      changes,
      caught:
        changes &&
        Object.values(testInputs(both[0]))
          .flat()
          .some(({ passed }) => !passed),
    };
  }

  for (const [id, { form, kind, site }] of faults.entries()) {
    const result = { form, kind, site, changes: false, caught: false };
    for (const trial of trials.filter(({ met }) => met.has(id))) {
      const { changes, caught } = withFault(id, kind, () => outcomeOf(trial));
      Object.assign(result, { changes: result.changes || changes, caught });
      if (!caught) continue;
      const named = withFault(id, kind, () => locator.innermostIn(trial.sample));
      Object.assign(result, { named: named?.name, isLocated: named !== undefined && holds(named, site) });
      break;
    }
    yield result;
  }
}

const productsOf = (subject) => dotProductTest(subject, { together: true })[0];

const holds = ({ body }, { file, line }) =>
  someStatement(body, ({ site }) => site?.file === file && site.line === line);
