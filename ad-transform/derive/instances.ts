/** A routine together with the choice of its parameters that are active. Each such choice is differentiated once. */
import { activeVariables, declaredActive, influencesOn } from "../analysis/activity.js";
import { withoutAliases } from "../analysis/aliasing.js";
import { Discards } from "../analysis/discards.js";
import { effectsOf, effectsOfRoutine, leavesBoundTo } from "../analysis/effects.js";
import { refuse } from "../diagnostics.js";
import { asVariable, serialOf } from "../ir/expressions.js";
import type { Call, Expression, Parameter, Reference, Routine, Statement, Variable } from "../ir/nodes.js";
import { cached, intersection, intersects, memoized } from "../ir/sets.js";
import { activePart, isActiveAt } from "../ir/shapes.js";
import { forEachStatement, leafVariables, rewriteStatements } from "../ir/statements.js";
import { nameIntermediates } from "./intermediates.js";

export const keyOfSet = (variables: Iterable<Variable>): string => [...variables].map(serialOf).sort().join();

/** One differentiation of a program: of the source, or of its adjoint. */
export class Differentiation {
  private readonly instances = new Map<string, Instance>();

  constructor(readonly order: "first" | "second") {}

  /** The perturbation or adjoint of a variable. */
  readonly shadowOf: (variable: Variable) => Variable = memoized((variable: Variable) => ({
    ...variable,
    derivativeOf: variable,
    secondOrder: this.order === "second",
  }));

  ofEntry(routine: Routine): Instance {
    const parameters = declaredActive(routine);
    if (this.order === "first") requireRoomForDerivatives(routine, parameters);
    return new Instance(this, routine, parameters);
  }

  instance(
    routine: Routine,
    parameters: ReadonlySet<Variable>,
    discarded: ReadonlySet<Variable> = new Set(),
  ): Instance {
    const key = `${serialOf(routine)}:${keyOfSet(parameters)}:${keyOfSet(discarded)}`;
    return cached(this.instances, key, () => new Instance(this, routine, parameters, discarded));
  }
}

function requireRoomForDerivatives(routine: Routine, parameters: ReadonlySet<Variable>): void {
  const active = activeVariables(routine, parameters, false);
  const lossy = leafVariables(routine).find((leaf) => active.has(leaf) && !parameters.has(leaf));
  if (!lossy) return;
  let site = routine.site;
  forEachStatement(routine.body, (statement) => {
    const writes = (statement.kind === "assign" || statement.kind === "call") && effectsOf(statement).writes.has(lossy);
    if (writes && site === routine.site) site = statement.site ?? site;
  });
  refuse(
    site,
    `${lossy.name} is Const in ${routine.name}, but carries a value that has a derivative`,
    "Remove Const, or use a local work array, or wrap the value in stopGradient if the loss is meant.",
  );
}

export class Instance {
  readonly active: Set<Variable>;
  /** The routine's body, with a name for each value that a slope needs. */
  readonly body: Statement[];
  private knownDiscards?: Discards;

  constructor(
    readonly differentiation: Differentiation,
    readonly routine: Routine,
    readonly parameters: ReadonlySet<Variable>,
    /** The active outputs that the caller may discard. */
    private readonly discarded: ReadonlySet<Variable> = new Set(),
  ) {
    this.active = activeVariables(routine, parameters, differentiation.order === "second");
    for (const leaf of leafVariables(routine)) if (!parameters.has(leaf)) this.active.delete(leaf);
    const unaliased = rewriteStatements(routine.body, (statement) =>
      statement.kind === "call" && this.differentiates(statement) ? withoutAliases(statement, this.active) : statement,
    );
    this.body = nameIntermediates(unaliased, this);
  }

  get discards(): Discards {
    if (this.knownDiscards) return this.knownDiscards;
    const outputs = [...this.outputsAmong(this.parameters)].filter((output) => !this.discarded.has(output));
    return (this.knownDiscards = new Discards(this.routine, this.body, new Set(outputs)));
  }

  isVaried(expression: Expression): boolean {
    return influencesOn(expression).some((variable) => this.active.has(variable));
  }

  shadow(element: Reference): Reference {
    return { ...element, variable: this.differentiation.shadowOf(element.variable) };
  }

  differentiates(call: Call): boolean {
    const { writes, usesTape } = effectsOf(call);
    return usesTape || intersects(writes, this.active);
  }

  /** The callee's instance at a call, which has no active parameter if the call computes nothing active. */
  tangentCalleeOf(call: Call): Instance {
    const parameters = this.differentiates(call) ? leavesBoundTo(call, this.active) : new Set<Variable>();
    return this.differentiation.instance(call.callee, parameters);
  }

  /** The same for an adjoint, whose guards depend on which of the callee's outputs may be discarded. */
  calleeOf(call: Call): Instance {
    const callee = this.tangentCalleeOf(call);
    const reaching = this.discards.outputsOf(call);
    const discarded = [...callee.outputsAmong(callee.parameters)].filter((output) => !reaching.has(output));
    return this.differentiation.instance(call.callee, callee.parameters, new Set(discarded));
  }

  /** A call's bindings, and those of the derivatives that go with them. */
  bindingsWithShadows(call: Call): [Variable, Expression][] {
    const shadows = [...call.bindings].filter(([, actual]) => this.active.has(asVariable(actual)!));
    const { shadowOf } = this.differentiation;
    return [
      ...call.bindings,
      ...shadows.map(([leaf, actual]): [Variable, Expression] => [shadowOf(leaf), this.shadow(actual as Reference)]),
    ];
  }

  /** A parameter's derivative, if any part of it is active. */
  shadowParameter({ name, shape, leaves, role }: Parameter): Parameter | undefined {
    const active = leaves.filter(({ variable }) => this.parameters.has(variable));
    if (active.length === 0) return undefined;
    const asDeclared = active.every(({ path }) => isActiveAt(shape, path));
    return {
      name: this.differentiation.order === "first" ? name : `${name}Dot`,
      shape: asDeclared ? activePart(shape)! : shape,
      leaves: active.map(({ path, variable }) => ({ path, variable: this.differentiation.shadowOf(variable) })),
      role,
    };
  }

  /** The parameter under its name in derivative code: with a 9 if it has a derivative. */
  basicParameter(parameter: Parameter): Parameter {
    const renamed = this.differentiation.order === "first" && this.shadowParameter(parameter);
    return renamed ? { ...parameter, name: `${parameter.name}9` } : parameter;
  }

  /** Each active parameter becomes the pair (x9, x). */
  pairedParameters(): Parameter[] {
    return this.routine.parameters.flatMap((each) =>
      [this.basicParameter(each), this.shadowParameter(each) ?? []].flat(),
    );
  }

  /** The parameters that the routine writes, among the given variables. */
  outputsAmong(variables: ReadonlySet<Variable>): Set<Variable> {
    return intersection(effectsOfRoutine(this.routine).writes, variables);
  }
}
