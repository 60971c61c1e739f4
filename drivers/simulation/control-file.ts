/** A control vector, or a gradient with respect to one, as a netCDF file. */
import type { Vector } from "../algebra/vector.js";
import type { Field } from "../cases/case.js";
import { DYNAMIC } from "../cases/variables.js";
import { InputError } from "../common/errors.js";
import { progress } from "../common/progress.js";
import type { NetcdfContents } from "../formats/netcdf/reader.js";
import { writeNetcdf, type NetcdfOptions } from "../formats/netcdf/writer.js";
import { copyFields, readStored } from "../formats/stored-fields.js";
import { boundaryOnGrid, setBoundary } from "./frames.js";
import type { Run } from "./run.js";
import { removeNegativeWater, type Part } from "./vectors.js";

export interface ControlFileOptions extends Pick<NetcdfOptions, "title" | "attributes" | "gradientOf"> {
  /** Whether the file holds these too, besides the initial fields. */
  boundaries?: boolean;
  parameters?: boolean;
}

export function writeControlFile(path: string, run: Run, vector: Vector, options: ControlFileOptions): Promise<void> {
  const { domain, controlLayout, fieldLayout } = run.model;
  const onGrid = (part: Part): [string, Field] => [part.variable!.name, boundaryOnGrid(domain, part, vector)];
  const tendencies = options.boundaries ? Object.fromEntries(controlLayout.ofKind("boundary").map(onGrid)) : undefined;
  const parameters = (options.parameters ? controlLayout.ofKind("parameter") : []).map(
    ({ name, description: longName, units, offset }) => ({ name, longName, units, value: vector.data[offset] }),
  );
  const start = { seconds: 0, fields: vector.fields(fieldLayout) };
  return writeNetcdf(path, run.weatherCase, start, { ...options, tendencies, parameters });
}

/** The run's control with all that the file holds for its start in place of the case's, and no negative water. */
export async function readControlFile(path: string, run: Run): Promise<Vector> {
  const { model, weatherCase } = run;
  const contents = await readStored(path, weatherCase, [0]);
  const [{ fields }] = contents.times;
  const control = model.control.copy();

  copyFields(path, fields, control, DYNAMIC, model.fieldLayout);
  const absent = model.fieldLayout.names.filter((name) => !fields[name]);
  if (absent.length > 0) progress(`${path} has no ${absent.join(", ")}: the case's own are used.`);
  removeNegativeWater(control);

  copyTendencies(path, contents, run, control);
  for (const { name, offset } of run.model.controlLayout.ofKind("parameter")) {
    const value = contents.parameters[name] ?? control.data[offset];
    if (!Number.isFinite(value)) throw new InputError(`${path}: ${name} is not finite`);
    if (value !== control.data[offset])
      progress(`${path} sets ${name} = ${value}, in place of ${control.data[offset]}.`);
    control.data[offset] = value;
  }
  return control;
}

/** The file may have more intervals than the case, or fewer. */
function copyTendencies(path: string, contents: NetcdfContents, run: Run, control: Vector): void {
  const { boundaries, domain } = run.weatherCase;
  if (contents.intervalEnds.some((end, n) => n < boundaries.length && end !== boundaries[n].end)) {
    throw new InputError(`${path}: its boundary intervals are not the case's`);
  }
  for (const part of run.model.controlLayout.ofKind("boundary")) {
    const field = contents.tendencies[part.variable!.name];
    if (!field) continue;
    if (field.shape.slice(1).join() !== run.model.fieldLayout.part(part.variable!.name).shape.join()) {
      throw new InputError(`${path}: ${part.name} does not fit the grid`);
    }
    setBoundary(domain, part, control, field);
  }
}
