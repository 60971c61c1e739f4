/** How the model's records lie in flat vectors. */
import ndarray from "ndarray";
import { TOP_STENCIL } from "../../model/boundary/radiative-top.js";
import type { Grid } from "../../model/grid.js";
import type { Parameters } from "../../model/parameters.js";
import {
  BoundaryLayer,
  hasEvaporation,
  hasGround,
  type Boundaries,
  type Fields,
  type Options,
  type State,
} from "../../model/state.js";
import { Layout, type PartSpec } from "../algebra/layout.js";
import type { Field } from "../cases/case.js";
import { variableNamed } from "../cases/variables.js";
import { PARAMETER_NAMES, PARAMETERS } from "./parameters.js";

interface Predicted {
  key: keyof Fields;
  points: "dot" | "cross";
  levels?: "layer" | "interface";
  /** Whether a run carries it, if not every run does. */
  carried?: (options: Options) => boolean;
}

const PREDICTED: Predicted[] = [
  { key: "u", points: "dot", levels: "layer" },
  { key: "v", points: "dot", levels: "layer" },
  { key: "w", points: "cross", levels: "interface" },
  { key: "t", points: "cross", levels: "layer" },
  { key: "pp", points: "cross", levels: "layer" },
  { key: "q", points: "cross", levels: "layer", carried: ({ moist }) => moist },
  { key: "clw", points: "cross", levels: "layer", carried: ({ explicitMoisture }) => explicitMoisture },
  { key: "rnw", points: "cross", levels: "layer", carried: ({ explicitMoisture }) => explicitMoisture },
  { key: "tg", points: "cross", carried: hasGround },
];

export const FIELD_KEYS = PREDICTED.map(({ key }) => key);
export const DRIVEN_KEYS = FIELD_KEYS.filter((key) => key !== "w" && key !== "tg");

/** MM5's name for a predicted variable. */
const nameOf = (key: keyof Fields): string => (key === "tg" ? "GROUND_T" : key.toUpperCase());

const PAST = "_PAST";
export const TENDENCY = "_TENDENCY";

export interface Layouts {
  fields: Layout;
  outputs: Layout;
  state: Layout;
  control: Layout;
  /** The boundary values at the start of each interval, which the model derives from the control. */
  boundaryValues: Layout;
}

export function createLayouts(grid: Grid, options: Options, intervals: number): Layouts {
  const fields = PREDICTED.filter(({ carried }) => carried?.(options) ?? true).map(({ key, points, levels }) => {
    const name = nameOf(key);
    const { units, longName } = variableNamed(name);
    const plane = [grid[points].ny, grid[points].nx];
    const shape = levels ? [levels === "layer" ? grid.nz : grid.nz + 1, ...plane] : plane;
    return { name, kind: "field", shape, units, description: longName, points, levels } as const;
  });
  const past = fields.map((part): PartSpec => ({
    ...part,
    name: part.name + PAST,
    kind: "past",
    description: `${part.description}, one step earlier`,
  }));
  const values = fields
    .filter(({ name }) => DRIVEN_KEYS.some((key) => nameOf(key) === name))
    .filter(({ name }) => options.drivenCondensate || (name !== "CLW" && name !== "RNW"))
    .map((part): PartSpec => ({
      ...part,
      kind: "boundary",
      shape: [intervals, grid.nz, grid[part.points].frame.size],
    }));
  const tendencies = values.map((part): PartSpec => ({
    ...part,
    name: part.name + TENDENCY,
    units: `${part.units} s-1`,
    description: `boundary tendency of ${part.description}`,
  }));
  const parameters = Object.values(PARAMETERS).map(({ name, unit, description }): PartSpec => ({
    name,
    kind: "parameter",
    shape: [1],
    units: unit,
    description,
  }));
  const rain = (options.moist ? ["RAIN_CON", "RAIN_NON"] : []).map((name): PartSpec => {
    const { units, longName } = variableNamed(name);
    return {
      name,
      kind: "field",
      shape: [grid.cross.ny, grid.cross.nx],
      units,
      description: longName,
      points: "cross",
    };
  });
  return {
    fields: new Layout(fields),
    outputs: new Layout([...fields, ...rain]),
    state: new Layout([...fields, ...rain, ...past, ...heldParts(grid, options)]),
    control: new Layout([...fields, ...tendencies, ...parameters]),
    boundaryValues: new Layout(values),
  };
}

/** What the schemes in use remember from step to step. */
function heldParts({ nz, cross }: Grid, options: Options): PartSpec[] {
  const plane = [cross.ny, cross.nx];
  const blackadar = options.boundaryLayer === BoundaryLayer.Blackadar;
  const held = (inUse: boolean, name: string, units: string, description: string, shape = plane): PartSpec[] =>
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
  readonly control: Float64Array;
  readonly stateVector: Float64Array;
  private readonly boundaryValues: Float64Array;

  readonly initial: Fields;
  readonly boundaries: Boundaries;
  readonly state: State;
  /** Unlike the other records, this one is a copy of its part of the control. */
  readonly parameters: Parameters = recordOf(PARAMETER_NAMES, () => 0);

  constructor(private readonly layouts: Layouts) {
    this.control = layouts.control.create();
    this.stateVector = layouts.state.create();
    this.boundaryValues = layouts.boundaryValues.create();
    this.initial = fieldsOf(layouts.control, this.control);
    this.boundaries = recordOf(DRIVEN_KEYS, (key) => ({
      value: viewOf(layouts.boundaryValues, this.boundaryValues, nameOf(key), 3),
      tendency: viewOf(layouts.control, this.control, nameOf(key) + TENDENCY, 3),
    }));
    this.state = stateOf(layouts.state, this.stateVector);
  }

  readControl(control: Float64Array): void {
    this.requireControlSize(control);
    this.control.set(control);
    for (const key of PARAMETER_NAMES) this.parameters[key] = control[this.offsetOf(key)];
  }

  writeControl(control: Float64Array): void {
    this.requireControlSize(control);
    control.set(this.control);
    for (const key of PARAMETER_NAMES) control[this.offsetOf(key)] = this.parameters[key];
  }

  clear(): void {
    for (const vector of [this.control, this.stateVector, this.boundaryValues]) vector.fill(0);
    this.clearParameters();
  }

  clearParameters(): void {
    for (const key of PARAMETER_NAMES) this.parameters[key] = 0;
  }

  private offsetOf(parameter: keyof Parameters): number {
    return this.layouts.control.part(PARAMETERS[parameter].name).offset;
  }

  private requireControlSize({ length }: Float64Array): void {
    if (length !== this.control.length) throw new Error(`A control has ${this.control.length} values, not ${length}.`);
  }
}

export function stateOf(layout: Layout, vector: Float64Array): State {
  const part = (name: string, rank = 2): Field => viewOf(layout, vector, name, rank);
  return {
    now: fieldsOf(layout, vector),
    past: fieldsOf(layout, vector, PAST),
    rain: { convective: part("RAIN_CON"), resolved: part("RAIN_NON") },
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

function fieldsOf(layout: Layout, vector: Float64Array, suffix = ""): Fields {
  return recordOf(FIELD_KEYS, (key) => viewOf(layout, vector, nameOf(key) + suffix, key === "tg" ? 2 : 3));
}

/** A variable that the run does not carry is an array with no elements. */
function viewOf(layout: Layout, vector: Float64Array, name: string, rank: number): Field {
  return layout.has(name) ? layout.view(vector, name) : ndarray(new Float64Array(0), Array<number>(rank).fill(0));
}

function recordOf<Key extends string, Value>(keys: Key[], valueOf: (key: Key) => Value): Record<Key, Value> {
  return Object.fromEntries(keys.map((key) => [key, valueOf(key)])) as Record<Key, Value>;
}
