/** A user's function of the forecast, differentiated on the spot. Import this lazily: it loads the compiler. */
import { compile } from "../../ad-transform/compile.js";
import { refuse } from "../../ad-transform/diagnostics.js";
import { commonFolder } from "../../ad-transform/emit/modules.js";
import { resolveInputs } from "../../ad-transform/generate.js";
import type { Routine } from "../../ad-transform/ir/nodes.js";
import { loadRoutines } from "../../ad-transform/load.js";
import { ArgumentError, checkArguments } from "../../ad-transform/runtime/arguments.js";
import { KernelError } from "../../ad-transform/runtime/functions.js";
import type { Signature } from "../../ad-transform/runtime/signature.js";
import { InputError } from "../errors.js";
import { asInputError } from "../generate/generate.js";
import { fieldViews } from "../runs/fields.js";
import { formatDuration, progress } from "../runs/progress.js";
import type { Run } from "../runs/run.js";
import { declaredMinutes } from "./declared-times.js";
import type { Functional, Reference } from "./functional.js";
import { geographyOf, weatherIn, weatherOf } from "./records.js";

const FORM =
  "Write `export function name(weather: Weather, grid: Geography, reference: Const<Fields>, seconds: number): number`" +
  ', with the types of "mm5-adjoint/model". Leave out the parameters at the end that you do not need.';

export interface UserFunction extends Functional {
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
  const inputs = resolveInputs([file]);
  const { sources, entries, files } = compile(inputs, { checked: true });
  const [source, another] = sources;
  if (another) refuse(another.site, `the file also exports ${source.name}`, "Export only the function to be called.");
  const minutes = declaredMinutes(inputs[0]);
  const [basic, , adjoint] = entries;
  const needed = [basic, adjoint];
  const loaded = await loadRoutines(needed, commonFolder(inputs), { backend: model.backend, notify: progress });
  const [forward, backward] = needed.map((entry) => loaded.signatures[loaded.keyOf(entry)]);

  const roles = rolesOf(forward);
  const grid = geographyOf(weatherCase.domain);
  const argumentsAt = (time: number, fields: Float64Array, referenceAt = reference): unknown[] =>
    roles.map((role) => {
      if (role === "reference") return weatherOf(fieldViews(model.fieldLayout, referenceAt(time)));
      return role && { weather: weatherIn(model, fields), grid, seconds: time * model.timeStep }[role];
    });
  const active = forward.parameters.map((name) => backward.parameters.includes(`${name}9`));
  const zeros = model.outputLayout.create();
  const samples = argumentsAt(0, zeros, () => zeros.slice());
  const fault = faultOfForm(forward, roles, active, samples);
  if (fault) refuse(source.site, fault, FORM);

  function call(entry: Routine, time: number, values: unknown[]): unknown {
    try {
      return loaded.kernels[loaded.keyOf(entry)](...(values as never[]));
    } catch (cause) {
      if (!(cause instanceof KernelError)) throw cause;
      throw new InputError(`${file} failed at ${formatDuration(time * model.timeStep)}: ${cause.message}`, { cause });
    }
  }

  return {
    name: source.name,
    minutes,
    takesReference: roles.includes("reference"),
    sources: files,
    value: (time, fields) => call(basic, time, argumentsAt(time, fields)) as number,
    force(time, fields, adjointFields, weight = 1) {
      const shadowOf = (role: Role): unknown => (role === "weather" ? weatherIn(model, adjointFields) : 0);
      const paired = argumentsAt(time, fields).flatMap((value, n) =>
        active[n] ? [value, shadowOf(roles[n])] : [value],
      );
      call(adjoint, time, [...paired, weight]);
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
  const { name, parameters, slots, returns } = signature;
  if (roles.includes(undefined)) return `nothing is passed for ${parameters[roles.indexOf(undefined)]}`;
  if (!active[roles.indexOf("weather")]) return "the function must take the weather, and not as Const";
  if (typeof returns !== "number" || slots[returns].type !== "real") return "the function must return a real number";
  try {
    checkArguments(signature, values);
  } catch (error) {
    if (!(error instanceof ArgumentError)) throw error;
    return `the parameters do not match what is passed for them:${error.message.slice(name.length + 1, -1)}`;
  }
  const written = slots.find(({ argument, path, written }) => written && argument >= 0 && path.length > 0);
  if (written) return `the function changes ${[parameters[written.argument], ...written.path].join(".")}`;
  const unmarked = roles.findIndex((role, n) => active[n] && (role === "grid" || role === "reference"));
  return unmarked < 0 ? undefined : `${parameters[unmarked]} must be Const`;
}
