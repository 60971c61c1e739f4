/** A user's function of the forecast, differentiated on the spot. Import this lazily: it loads the compiler. */
import { refuse } from "../../../ad-transform/compiler.js";
import type { Signature } from "../../../ad-transform/runtime/index.js";
import type { Functional } from "../../algebra/functional.js";
import { symmetric, type LinearOperator } from "../../algebra/operator.js";
import { Vector } from "../../algebra/vector.js";
import { formatDuration } from "../../common/dates.js";
import type { Model } from "../model.js";
import { geographyOf } from "../responses/records.js";
import { weatherOf } from "../vectors.js";
import { declaredMinutes } from "./declared-times.js";
import { blamingInput } from "./refusals.js";
import { activeParameters, compileUserCode, faultOfCall, makeCallable, type Callable } from "./user-code.js";

const FORM =
  "Write `export function name(weather: Weather, grid: Geography, reference: Const<Fields>, seconds: number): number`" +
  ', with the types of "mm5-adjoint/model". Leave out the parameters at the end that you do not need.';

export interface UserFunction {
  /** As exported. */
  name: string;
  /** From the file's `export const MINUTES`, if it has one. */
  minutes?: number[];
  /** Whether it has the parameter `reference`. */
  takesReference: boolean;
  /** The file and all that it imports. */
  sources: string[];
  /** The function at one time, with the fields that it is given as `reference`. */
  at(time: number, reference?: Vector): Functional;
}

/**
 * Loads the one function that `file` exports, with a Hessian if `secondOrder`. Faults in the file are `InputError`s, with
 * the compiler's diagnostics. So are a subscript out of range and a NaN when it runs; their `cause` is a `KernelError`.
 */
export const loadUserFunction = (file: string, model: Model, secondOrder = false): Promise<UserFunction> =>
  blamingInput(differentiate(file, model, secondOrder));

async function differentiate(file: string, model: Model, secondOrder: boolean): Promise<UserFunction> {
  const { path, source, basic, adjoint, second, files } = compileUserCode(file, secondOrder);
  const minutes = declaredMinutes(path);
  const [M, A, LA] = await makeCallable([basic, adjoint, ...(second ? [second] : [])], path, model.backend);

  const roles = rolesOf(M.signature);
  const active = activeParameters(M.signature, A.signature);
  const zeros = (): Vector => new Vector(model.outputLayout);
  const argumentsOf = (time: number, fields: Vector, reference = zeros()): unknown[] => {
    const given = { weather: weatherOf(fields), grid: geographyOf(model.domain), reference: weatherOf(reference) };
    return roles.map((role) => role && { ...given, seconds: time * model.timeStep }[role]);
  };
  const fault = faultOfForm(M.signature, roles, active, argumentsOf(0, zeros()));
  if (fault) refuse(source.site, fault, FORM);

  function at(time: number, reference?: Vector): Functional {
    /** Each active argument is followed by its shadows: these for the weather, and zeros for the time. */
    const call = (callable: Callable, fields: Vector, shadows: Vector[], ...seeds: number[]): unknown => {
      const values = argumentsOf(time, fields, reference).flatMap((value, n) =>
        active[n] ? [value, ...shadows.map((shadow) => (roles[n] === "weather" ? weatherOf(shadow) : 0))] : [value],
      );
      return callable.call([...values, ...seeds], () => `${file} failed at ${formatDuration(time * model.timeStep)}`);
    };
    const lastShadow = (callable: Callable, fields: Vector, shadows: Vector[], ...seeds: number[]): Vector => {
      call(callable, fields, shadows, ...seeds);
      return shadows.at(-1)!;
    };
    const hessian = (fields: Vector): LinearOperator =>
      symmetric(fields.layout, (direction) => lastShadow(LA, fields, [direction, zeros(), zeros()], 1, 0));
    return {
      value: (fields) => call(M, fields, []) as number,
      gradient: (fields) => lastShadow(A, fields, [zeros()], 1),
      hessian: LA && hessian,
    };
  }
  return { name: source.name, minutes, takesReference: roles.includes("reference"), sources: files, at };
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
