/** How the model's records lie in flat vectors. */
import { TOP_STENCIL } from "../../model/boundary/radiative-top.js";
import type { Grid } from "../../model/grid.js";
import type { Parameters } from "../../model/parameters.js";
import type { Weather } from "../../model/responses/records.js";
import { BoundaryLayer, hasEvaporation } from "../../model/state.js";
import type { Boundaries, Fields, Options, Rain, State } from "../../model/state.js";
import { Layout, type PartSpec, type Placed } from "../algebra/layout.js";
import { Vector } from "../algebra/vector.js";
import type { Field } from "../cases/case.js";
import { emptyField } from "../cases/fields.js";
import { PREDICTED, variableNamed, WATER, type Predicted } from "../cases/variables.js";
import { PARAMETER_NAMES, PARAMETERS } from "./parameters.js";

export interface ModelPartSpec extends PartSpec {
  /** MM5's name for a field (`U`); `U_TENDENCY` for its boundary tendency; the namelist's name for a parameter. */
  name: string;
  /**
   * - `field`: the present or initial value, shaped (level, y, x) or (y, x), top down and without padding.
   * - `past`: the same, one time step earlier.
   * - `held`: what a scheme remembers from step to step.
   * - `boundary`: shaped (interval, level, point of the boundary frame).
   * - `parameter`: one number.
   */
  kind: "field" | "past" | "held" | "boundary" | "parameter";
  units: string;
  description: string;
  /** Where the values sit; absent for parameters. */
  points?: "dot" | "cross";
  levels?: "layer" | "interface";
  /** The row of the table for a predicted variable, its past and its boundaries. */
  variable?: Predicted;
}

export type ModelLayout = Layout<ModelPartSpec>;
export type Part = Placed<ModelPartSpec>;

export const PAST = "_PAST";
const TENDENCY = "_TENDENCY";

export interface Layouts {
  fields: ModelLayout;
  outputs: ModelLayout;
  state: ModelLayout;
  control: ModelLayout;
  /** The boundary values at the start of each interval, which the model derives from the control. */
  boundaryValues: ModelLayout;
}

export function createLayouts(grid: Grid, options: Options, intervals: number): Layouts {
  const fields = PREDICTED.filter(({ isCarried }) => isCarried?.(options) ?? true).map((variable) => {
    const { name, units, longName, points, levels } = variable;
    const plane = [grid[points].ny, grid[points].nx];
    const shape = levels ? [levels === "layer" ? grid.nz : grid.nz + 1, ...plane] : plane;
    return { name, kind: "field", shape, units, description: longName, points, levels, variable } as const;
  });
  const past = fields.map((part): ModelPartSpec => ({
    ...part,
    name: part.name + PAST,
    kind: "past",
    description: `${part.description}, one step earlier`,
  }));
  const values = fields
    .filter(({ variable }) => variable.isDriven(options))
    .map((part): ModelPartSpec => ({
      ...part,
      kind: "boundary",
      shape: [intervals, grid.nz, grid[part.points].frame.size],
    }));
  const tendencies = values.map((part): ModelPartSpec => ({
    ...part,
    name: part.name + TENDENCY,
    units: `${part.units} s-1`,
    description: `boundary tendency of ${part.description}`,
  }));
  const parameters = Object.values(PARAMETERS).map(({ name, unit, description }): ModelPartSpec => ({
    name,
    kind: "parameter",
    shape: [1],
    units: unit,
    description,
  }));
  const rain = (options.moist ? ["RAIN_CON", "RAIN_NON"] : []).map((name): ModelPartSpec => {
    const { units, longName } = variableNamed(name);
    const shape = [grid.cross.ny, grid.cross.nx];
    return { name, kind: "field", shape, units, description: longName, points: "cross" };
  });
  return {
    fields: new Layout(fields),
    outputs: new Layout<ModelPartSpec>([...fields, ...rain]),
    state: new Layout([...fields, ...rain, ...past, ...heldParts(grid, options)]),
    control: new Layout([...fields, ...tendencies, ...parameters]),
    boundaryValues: new Layout(values),
  };
}

/** What the schemes in use remember from step to step. */
function heldParts({ nz, cross }: Grid, options: Options): ModelPartSpec[] {
  const plane = [cross.ny, cross.nx];
  const blackadar = options.boundaryLayer === BoundaryLayer.Blackadar;
  const held = (inUse: boolean, name: string, units: string, description: string, shape = plane): ModelPartSpec[] =>
    inUse ? [{ name, kind: "held", shape, units, description }] : [];
  return [
    ...held(options.predictedGround, "SHORTWAVE", "W m-2", "net shortwave flux at the ground"),
    ...held(options.predictedGround, "LONGWAVE", "W m-2", "downward longwave flux at the ground"),
    ...held(options.simpleCooling, "HEATING", "K s-1", "radiative heating", [nz, ...plane]),
    ...held(blackadar, "INSTABILITY", "1", "boundary-layer depth over Obukhov length"),
    ...held(blackadar, "PBL_HGT", "m", "boundary-layer depth"),
    ...held(blackadar, "UST", "m s-1", "friction velocity"),
    ...held(blackadar, "ROUGHNESS", "m", "roughness length of water"),
    ...held(options.radiativeTop, "TOP_WEIGHTS", "m s-1 Pa-1", "the top's convolution", [TOP_STENCIL, TOP_STENCIL]),
    ...held(hasEvaporation(options), "EVAPORATION", "kg m-2", "evaporation since the start"),
  ];
}

/** A control and all that follows from it, or their perturbations or adjoints, as the records that kernels take. */
export class Variables {
  readonly control: Vector;
  readonly stateVector: Vector;
  private readonly boundaryValues: Vector;

  readonly initial: Fields;
  readonly boundaries: Boundaries;
  readonly state: State;
  /** Unlike the other records, this one is a copy of its part of the control. */
  readonly parameters: Parameters = recordOf(PARAMETER_NAMES, () => 0);

  constructor(layouts: Layouts) {
    this.control = new Vector(layouts.control);
    this.stateVector = new Vector(layouts.state);
    this.boundaryValues = new Vector(layouts.boundaryValues);
    this.initial = fieldsOf(this.control);
    this.boundaries = recordOfVariables(({ name }) => ({
      value: viewOf(this.boundaryValues, name, 3),
      tendency: viewOf(this.control, name + TENDENCY, 3),
    }));
    this.state = stateOf(this.stateVector);
  }

  readControl(control: Vector): void {
    this.control.layout.require(control.layout);
    this.control.data.set(control.data);
    for (const key of PARAMETER_NAMES) this.parameters[key] = control.values(PARAMETERS[key].name)[0];
  }

  /** A copy of the control, with the parameters as the record now has them. */
  toControl(): Vector {
    const control = this.control.copy();
    for (const key of PARAMETER_NAMES) control.values(PARAMETERS[key].name)[0] = this.parameters[key];
    return control;
  }

  clear(): void {
    for (const { data } of [this.control, this.stateVector, this.boundaryValues]) data.fill(0);
    this.clearParameters();
  }

  clearParameters(): void {
    for (const key of PARAMETER_NAMES) this.parameters[key] = 0;
  }
}

export function stateOf(vector: Vector): State {
  const part = (name: string, rank = 2): Field => viewOf(vector, name, rank);
  return {
    now: fieldsOf(vector),
    past: fieldsOf(vector, PAST),
    rain: rainOf(vector),
    radiation: { shortwave: part("SHORTWAVE"), longwave: part("LONGWAVE"), heating: part("HEATING", 3) },
    boundaryLayer: {
      instability: part("INSTABILITY"),
      depth: part("PBL_HGT"),
      frictionVelocity: part("UST"),
      roughness: part("ROUGHNESS"),
    },
    topWeights: part("TOP_WEIGHTS"),
    evaporation: part("EVAPORATION"),
  };
}

/** The fields and rain in any vector that has them, or their perturbations or adjoints. The record shares its memory. */
export const weatherOf = (vector: Vector): Weather => ({ ...fieldsOf(vector), rain: rainOf(vector) });

function fieldsOf(vector: Vector, suffix = ""): Fields {
  return recordOfVariables(({ name, levels }) => viewOf(vector, name + suffix, levels ? 3 : 2));
}

function rainOf(vector: Vector): Rain {
  return { convective: viewOf(vector, "RAIN_CON", 2), resolved: viewOf(vector, "RAIN_NON", 2) };
}

/** A variable that the run does not carry is an array with no elements. */
function viewOf(vector: Vector, name: string, rank: number): Field {
  return vector.layout.has(name) ? vector.field(name) : emptyField(...Array<number>(rank).fill(0));
}

function recordOfVariables<Value>(valueOf: (variable: Predicted) => Value): Record<keyof Fields, Value> {
  const entries = PREDICTED.map((variable) => [variable.key, valueOf(variable)]);
  return Object.fromEntries(entries) as Record<keyof Fields, Value>;
}

function recordOf<Key extends string, Value>(keys: Key[], valueOf: (key: Key) => Value): Record<Key, Value> {
  return Object.fromEntries(keys.map((key) => [key, valueOf(key)])) as Record<Key, Value>;
}

export function removeNegativeWater(vector: Vector): void {
  for (const name of WATER.filter((name) => vector.layout.has(name))) {
    vector.values(name).forEach((value, at, values) => value < 0 && (values[at] = 0));
  }
}

/** A typical change of a boundary tendency builds up a typical change of its field in this time, s. */
const BOUNDARY_SECONDS = 6 * 3600;
/** That of a parameter is this fraction of its value, or if that is zero a hundredth of its range. */
const PARAMETER_FRACTION = 0.1;

/** Changes of this size in different parts of a control, or of the outputs, matter about equally to the weather. */
export function typicalChangeOf({ name, kind, variable }: Part, control: Vector): number {
  if (kind !== "parameter") return (variable?.typicalChange ?? 1) / (kind === "boundary" ? BOUNDARY_SECONDS : 1);
  const { min, max } = Object.values(PARAMETERS).find((spec) => spec.name === name)!;
  return PARAMETER_FRACTION * Math.abs(control.values(name)[0]) || (max - min) / 100;
}
