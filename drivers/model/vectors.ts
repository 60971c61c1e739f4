/** How the model's records lie in flat vectors. */
import ndarray from "ndarray";
import type { Grid } from "../../model/grid.js";
import type { Parameters } from "../../model/parameters.js";
import type { Boundaries, Fields, Options, State } from "../../model/state.js";
import type { Field } from "../cases/case.js";
import { variableNamed } from "../formats/variables.js";
import { Layout, type PartSpec } from "./layout.js";
import { PARAMETER_NAMES, PARAMETERS } from "./parameters.js";

interface Predicted {
  key: keyof Fields;
  points: "dot" | "cross";
  levels: "layer" | "interface";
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
];

export const FIELD_KEYS = PREDICTED.map(({ key }) => key);
export const DRIVEN_KEYS = FIELD_KEYS.filter((key) => key !== "w");

const PAST = "_PAST";
const TENDENCY = "_TENDENCY";

export interface Layouts {
  fields: Layout;
  state: Layout;
  control: Layout;
  /** The boundary values at the start of each interval, which the model derives from the control. */
  boundaryValues: Layout;
}

export function createLayouts(grid: Grid, options: Options, intervals: number): Layouts {
  const fields = PREDICTED.filter(({ carried }) => carried?.(options) ?? true).map(({ key, points, levels }) => {
    const name = key.toUpperCase();
    const { units, longName } = variableNamed(name);
    const shape = [levels === "layer" ? grid.nz : grid.nz + 1, grid[points].ny, grid[points].nx];
    return { name, kind: "field", shape, units, description: longName, points, levels } as const;
  });
  const past = fields.map((part): PartSpec => ({
    ...part,
    name: part.name + PAST,
    kind: "past",
    description: `${part.description}, one step earlier`,
  }));
  const values = fields
    .filter(({ name }) => DRIVEN_KEYS.some((key) => key.toUpperCase() === name))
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
  return {
    fields: new Layout(fields),
    state: new Layout([...fields, ...past]),
    control: new Layout([...fields, ...tendencies, ...parameters]),
    boundaryValues: new Layout(values),
  };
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
    this.initial = recordOf(FIELD_KEYS, (key) => viewOf(layouts.control, this.control, key));
    this.boundaries = recordOf(DRIVEN_KEYS, (key) => ({
      value: viewOf(layouts.boundaryValues, this.boundaryValues, key),
      tendency: viewOf(layouts.control, this.control, key + TENDENCY),
    }));
    this.state = {
      now: recordOf(FIELD_KEYS, (key) => viewOf(layouts.state, this.stateVector, key)),
      past: recordOf(FIELD_KEYS, (key) => viewOf(layouts.state, this.stateVector, key + PAST)),
    };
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
    for (const key of PARAMETER_NAMES) this.parameters[key] = 0;
  }

  private offsetOf(parameter: keyof Parameters): number {
    return this.layouts.control.part(PARAMETERS[parameter].name).offset;
  }

  private requireControlSize({ length }: Float64Array): void {
    if (length !== this.control.length) throw new Error(`A control has ${this.control.length} values, not ${length}.`);
  }
}

/** A variable that the run does not carry is an array with no elements. */
function viewOf(layout: Layout, vector: Float64Array, key: string): Field {
  const name = key.toUpperCase();
  return layout.has(name) ? layout.view(vector, name) : ndarray(new Float64Array(0), [0, 0, 0]);
}

function recordOf<Key extends string, Value>(keys: Key[], valueOf: (key: Key) => Value): Record<Key, Value> {
  return Object.fromEntries(keys.map((key) => [key, valueOf(key)])) as Record<Key, Value>;
}
