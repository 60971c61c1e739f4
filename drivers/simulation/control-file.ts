/** A control vector, or a gradient with respect to one, as a netCDF file. */
import ndarray from "ndarray";
import type { Part } from "../algebra/layout.js";
import type { Domain, Field } from "../cases/case.js";
import { crossesToDots } from "../cases/fields.js";
import { createFrame } from "../cases/frame.js";
import { InputError } from "../common/errors.js";
import { progress } from "../common/progress.js";
import type { NetcdfContents } from "../formats/netcdf/reader.js";
import { writeNetcdf, type NetcdfOptions } from "../formats/netcdf/writer.js";
import { copyFields, readStored } from "../formats/stored-fields.js";
import { fieldViews } from "./fields.js";
import type { Run } from "./run.js";
import { TENDENCY } from "./vectors.js";

/** Every run carries these, so a file without one is no initial state. */
const DYNAMIC = ["U", "V", "W", "T", "PP"];
export const WATER = ["Q", "CLW", "RNW"];

export interface ControlFileOptions extends Pick<NetcdfOptions, "title" | "attributes" | "gradientOf"> {
  /** Whether the file holds these too, besides the initial fields. */
  boundaries?: boolean;
  parameters?: boolean;
}

const drivenField = ({ name }: Part): string => name.replace(TENDENCY, "");

export async function writeControlFile(
  path: string,
  run: Run,
  vector: Float64Array,
  options: ControlFileOptions,
): Promise<void> {
  const { boundaries, parameters, ...rest } = options;
  const onGrid = (part: Part): Field => boundaryOnGrid(run.weatherCase.domain, part, vector);
  const start = { seconds: 0, fields: fieldViews(run.model.fieldLayout, vector) };
  await writeNetcdf(path, run.weatherCase, start, {
    ...rest,
    tendencies: boundaries
      ? Object.fromEntries(run.model.controlLayout.ofKind("boundary").map((part) => [drivenField(part), onGrid(part)]))
      : undefined,
    parameters: (parameters ? run.model.controlLayout.ofKind("parameter") : []).map(
      ({ name, description, units, offset }) => ({
        name,
        longName: description,
        units,
        value: vector[offset],
      }),
    ),
  });
}

/** The run's control with all that the file holds for its start in place of the case's, and no negative water. */
export async function readControlFile(path: string, run: Run): Promise<Float64Array> {
  const { model, weatherCase } = run;
  const contents = await readStored(path, weatherCase, [0]);
  const [{ fields }] = contents.times;
  const control = model.control.slice();

  copyFields(path, fields, model.fieldLayout, control, DYNAMIC);
  const absent = model.fieldLayout.parts.map(({ name }) => name).filter((name) => !fields[name]);
  if (absent.length > 0) progress(`${path} has no ${absent.join(", ")}: the case's own are used.`);
  for (const { name, offset, size } of model.fieldLayout.parts) {
    if (WATER.includes(name)) for (let at = offset; at < offset + size; at++) if (control[at] < 0) control[at] = 0;
  }

  copyTendencies(path, contents, run, control);
  for (const { name, offset } of run.model.controlLayout.ofKind("parameter")) {
    const value = contents.parameters[name] ?? control[offset];
    if (!Number.isFinite(value)) throw new InputError(`${path}: ${name} is not finite`);
    if (value !== control[offset]) progress(`${path} sets ${name} = ${value}, in place of ${control[offset]}.`);
    control[offset] = value;
  }
  return control;
}

/** A boundary part of `vector` on the whole grid, shaped (interval, level, y, x), with zeros inside the outer rings. */
export function boundaryOnGrid(domain: Domain, part: Part, vector: Float64Array): Field {
  const { shape, positions } = placeOnGrid(domain, part);
  const values = new Float64Array(shape.reduce((product, extent) => product * extent));
  positions.forEach((position, n) => (values[position] = vector[part.offset + n]));
  return ndarray(values, shape);
}

/** The shape of a boundary part on the whole grid, and where each of its values lies there. */
function placeOnGrid({ pStar }: Domain, part: Part): { shape: number[]; positions: Int32Array } {
  const plane = part.points === "dot" ? crossesToDots(pStar) : pStar;
  const { size, y, x } = createFrame(plane.shape);
  const positions = new Int32Array(part.size).map(
    (_, n) => Math.floor(n / size) * plane.size + plane.index(y[n % size], x[n % size]),
  );
  return { shape: [...part.shape.slice(0, 2), ...plane.shape], positions };
}

/** The file may have more intervals than the case, or fewer. */
function copyTendencies(path: string, contents: NetcdfContents, run: Run, control: Float64Array): void {
  const { boundaries, domain } = run.weatherCase;
  if (contents.intervalEnds.some((end, n) => n < boundaries.length && end !== boundaries[n].end)) {
    throw new InputError(`${path}: its boundary intervals are not the case's`);
  }
  for (const part of run.model.controlLayout.ofKind("boundary")) {
    const field = contents.tendencies[drivenField(part)];
    if (!field) continue;
    const { shape, positions } = placeOnGrid(domain, part);
    if (field.shape.slice(1).join() !== shape.slice(1).join()) {
      throw new InputError(`${path}: ${part.name} does not fit the grid`);
    }
    positions.forEach((position, n) => {
      if (position < field.size) control[part.offset + n] = field.data[position];
    });
  }
}
