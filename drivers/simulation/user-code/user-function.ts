/** A user's function of the forecast, differentiated on the spot. Import this lazily: it loads the compiler. */
import { refuse } from "../../../ad-transform/compiler.js";
import type { Signature } from "../../../ad-transform/runtime/index.js";
import { formatDuration } from "../../common/dates.js";
import { fieldViews } from "../fields.js";
import type { Functional, Reference } from "../responses/functional.js";
import { geographyOf, weatherIn, weatherOf } from "../responses/records.js";
import type { Run } from "../run.js";
import { declaredMinutes } from "./declared-times.js";
import { asInputError } from "./refusals.js";
import { activeParameters, compileUserCode, faultOfCall, makeCallable, type Callable } from "./user-code.js";

const FORM =
  "Write `export function name(weather: Weather, grid: Geography, reference: Const<Fields>, seconds: number): number`" +
  ', with the types of "mm5-adjoint/model". Leave out the parameters at the end that you do not need.';

interface UserFunction extends Functional {
  /** As exported. */
  name: string;
  /** From the file's `export const MINUTES`, if it has one. */
  minutes?: number[];
  /** Whether it has the parameter `reference`. */
  takesReference: boolean;
  /** The file and all that it imports. */
  sources: string[];
}

type Setting = Pick<Run, "model" | "weatherCase">;

/**
 * Loads the one function that `file` exports. Faults in the file are `InputError`s, with the compiler's diagnostics.
 * So are a subscript out of range and a NaN when it runs; their `cause` is a `KernelError`.
 */
export async function loadUserFunction(file: string, run: Setting, reference: Reference): Promise<UserFunction> {
  try {
    return await differentiate(file, run, reference);
  } catch (error) {
    throw asInputError(error);
  }
}

async function differentiate(file: string, run: Setting, reference: Reference): Promise<UserFunction> {
  const { model, weatherCase } = run;
  const { path, source, basic, adjoint, files } = compileUserCode(file);
  const minutes = declaredMinutes(path);
  const [forward, backward] = await makeCallable([basic, adjoint], path, model.backend);

  const roles = rolesOf(forward.signature);
  const grid = geographyOf(weatherCase.domain);
  const argumentsAt = (time: number, fields: Float64Array, referenceAt = reference): unknown[] =>
    roles.map((role) => {
      if (role === "reference") return weatherOf(fieldViews(model.fieldLayout, referenceAt(time)));
      return role && { weather: weatherIn(model, fields), grid, seconds: time * model.timeStep }[role];
    });
  const active = activeParameters(forward.signature, backward.signature);
  const zeros = model.outputLayout.create();
  const samples = argumentsAt(0, zeros, () => zeros.slice());
  const fault = faultOfForm(forward.signature, roles, active, samples);
  if (fault) refuse(source.site, fault, FORM);

  const call = (callable: Callable, time: number, values: unknown[]): unknown =>
    callable.call(values, () => `${file} failed at ${formatDuration(time * model.timeStep)}`);

  return {
    name: source.name,
    minutes,
    takesReference: roles.includes("reference"),
    sources: files,
    value: (time, fields) => call(forward, time, argumentsAt(time, fields)) as number,
    force(time, fields, adjointFields, weight = 1) {
      const shadowOf = (role: Role): unknown => (role === "weather" ? weatherIn(model, adjointFields) : 0);
      const paired = argumentsAt(time, fields).flatMap((value, n) =>
        active[n] ? [value, shadowOf(roles[n])] : [value],
      );
      call(backward, time, [...paired, weight]);
    },
  };
}

type Role = "weather" | "grid" | "reference" | "seconds" | undefined;

/** The records come in a fixed order, and one number may stand anywhere among them. */
function rolesOf({ parameters, slots }: Signature): Role[] {
  const [records, numbers]: Role[][] = [["weather", "grid", "reference"], ["seconds"]];
  const isNumber = (n: number): boolean =>
    slots.some(({ argument, path, container }) => argument === n && path.length === 0 && !container);
  return parameters.map((_, n) => (isNumber(n) ? numbers : records).shift());
}

/** Why a function of this signature cannot be called with `values`, if it cannot. */
function faultOfForm(signature: Signature, roles: Role[], active: boolean[], values: unknown[]): string | undefined {
  const { parameters } = signature;
  if (roles.includes(undefined)) return `nothing is passed for ${parameters[roles.indexOf(undefined)]}`;
  if (!active[roles.indexOf("weather")]) return "the function must take the weather, and not as Const";
  const unmarked = roles.findIndex((role, n) => active[n] && (role === "grid" || role === "reference"));
  return faultOfCall(signature, values) ?? (unmarked < 0 ? undefined : `${parameters[unmarked]} must be Const`);
}
