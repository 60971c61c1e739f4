/**
 * The intermediate representation: structured control flow over scalars and arrays with real subscripts.
 * Nodes are immutable. A variable is its object, so names never clash until code is emitted.
 * Records exist only in signatures: inside a routine each of their fields is a variable of its own.
 */
import type { Operator } from "./operators.js";
import type { ArrayKind, ScalarType, Shape } from "./shapes.js";

/** A place in the user's source. */
export interface Site {
  file: string;
  line: number;
  column: number;
  /** The whole source line. */
  text: string;
}

export interface Variable {
  name: string;
  /** For a field of a parameter: the parameter's name, and the fields that lead to it. */
  readonly path?: string[];
  /** The type of the scalar, or of the array's elements. */
  readonly type: ScalarType;
  readonly array?: ArrayKind;
  /** The contents of a module's constant table. */
  readonly table?: { values: number[]; extents: number[] };
  /** Named by the compiler, so that it may vanish into the expression that uses it. */
  readonly temporary?: boolean;
  /** For a perturbation or an adjoint: the variable that it belongs to, whose extents it shares. */
  readonly derivativeOf?: Variable;
  /** A perturbation of a variable of an adjoint. */
  readonly secondOrder?: boolean;
}

export interface Literal {
  kind: "literal";
  value: number | boolean;
  /** The module constant that it came from. */
  name?: string;
}

/** A scalar, an array element or, as the argument of a call, a whole array. */
export interface Reference {
  kind: "reference";
  variable: Variable;
  subscripts: Expression[];
  site?: Site;
}

interface Extent {
  kind: "extent";
  variable: Variable;
  axis: number;
}

export interface Operation {
  kind: "operation";
  operator: Operator;
  operands: Expression[];
  site?: Site;
}

export type Expression = Literal | Reference | Extent | Operation;

/** With no value and not from the tape, the variable is assigned before it is read. */
export interface Declare {
  kind: "declare";
  variable: Variable;
  value?: Expression;
  fromTape?: boolean;
  site?: Site;
}

export interface Assign {
  kind: "assign";
  target: Reference;
  value: Expression;
  site?: Site;
}

/** A work array, zeroed or else taken back from the tape. Its extents never change while it is in scope. */
export interface Allocate {
  kind: "allocate";
  variable: Variable;
  extents: Expression[];
  fromTape?: boolean;
  site?: Site;
}

export interface If {
  kind: "if";
  condition: Expression;
  then: Statement[];
  otherwise: Statement[];
  /** Part of a backward sweep. */
  retraces?: boolean;
}

/** Counts from `from` up to but excluding `limit`. The body changes neither the counter nor the bounds. */
export interface For {
  kind: "for";
  counter: Variable;
  from: Expression;
  limit: Expression;
  step: number;
  body: Statement[];
  /** The bytes that the adjoint may spend on checkpoints of this loop. */
  budget?: Expression;
  /** Each iteration takes back from the tape all that it puts there. */
  selfContained?: boolean;
  site?: Site;
}

export interface While {
  kind: "while";
  condition: Expression;
  body: Statement[];
  /** As for a counted loop. */
  budget?: Expression;
  site?: Site;
}

/** Everything is passed by reference. `bindings` holds only those of the callee's variables that it uses. */
export interface Call {
  kind: "call";
  callee: Routine;
  bindings: Map<Variable, Expression>;
  site?: Site;
}

/** `break`, `continue` and `return` leave a region. None is left after `optimize/structure.ts`. */
export interface Region {
  kind: "region";
  label: Label;
  body: Statement[];
}

export interface Label {
  /** The name of the flag that stands for "the region was left", should one be needed. */
  flag: string;
}

/** Half-open range of subscripts. */
export interface Span {
  start: Expression;
  end: Expression;
}

type TapeStatement =
  | { kind: "push"; value: Expression }
  | { kind: "pop"; target: Reference }
  | { kind: "save"; variable: Variable; box: Span[] }
  | { kind: "restore"; variable: Variable }
  /** Leaves a work array on the tape, for an `allocate` to take back. */
  | { kind: "keep"; variable: Variable };

export type Statement =
  | Declare
  | Assign
  | Allocate
  | If
  | For
  | While
  | Call
  | Region
  | TapeStatement
  | { kind: "exit"; label: Label }
  | { kind: "release"; variable: Variable }
  | { kind: "comment"; text: string };

/** A scalar or array within a parameter, reached by a path of field names. */
export interface Leaf {
  path: string[];
  variable: Variable;
}

export interface Parameter {
  name: string;
  shape: Shape;
  leaves: Leaf[];
  /** A result is only returned. An `updated` scalar is passed in and returned, whether or not it changes. */
  role: "argument" | "result" | "updated";
}

/** Basic state, tangent linear, adjoint, and tangent of the adjoint. */
export type Family = "M" | "L" | "A" | "LA";

export interface Routine {
  name: string;
  family: Family;
  /** What stands before the name, if not the family: R for a forward sweep that records. */
  prefix?: string;
  /** The source file whose generated module holds this routine. */
  module: string;
  site: Site;
  doc?: string;
  /** Called by users: its signature follows from the declaration alone, and its arguments are checked. */
  entry?: boolean;
  parameters: Parameter[];
  body: Statement[];
  /** The variables whose names carry a 9. */
  basicState?: ReadonlySet<Variable>;
  /** The user's own tangent and adjoint, which stand in for generated ones. */
  rule?: { tangent: Routine; adjoint: Routine };
  /**
   * The `mark` is what `asRoot` or `asFixedPoint` declares. It calls the others, whose bodies are never differentiated:
   * the `solver`, and the `slope` or `inverse` of the residual. Those two have the residual's body until normalised.
   */
  implicit?: "mark" | "solver" | "slope" | "inverse";
}
