/** Lowers parts of a function in its caller: default arguments, and a body that returns arrays. */
import { ts } from "ts-morph";
import { abandon } from "../diagnostics.js";
import type { Builder } from "./builder.js";
import { bindPattern, kept } from "./patterns.js";
import { refuseAt } from "./sites.js";
import type { SourceFunction } from "./source-function.js";
import { scalar, type Value } from "./values.js";

function inScopeOf<T>(builder: Builder, work: () => T): T {
  const { scope, jumpTargets, lowerReturn } = builder;
  Object.assign(builder, { scope: new Map(), jumpTargets: [] });
  try {
    return work();
  } finally {
    Object.assign(builder, { scope, jumpTargets, lowerReturn });
  }
}

/** The arguments, with the declared default for each that is left out. */
export function defaultArguments(builder: Builder, target: SourceFunction, given: Value[], call: ts.Node): Value[] {
  const { parameters } = target.node;
  if (given.length === parameters.length) return given;
  builder.spend(1);
  return builder.program.within(target, call, () =>
    inScopeOf(builder, () =>
      parameters.map(({ name, initializer }, index) => {
        if (index >= given.length && !initializer) {
          refuseAt(
            call,
            `${target.name} is given no value for ${name.getText()}`,
            "Pass one value for each parameter.",
          );
        }
        const value = given[index] ?? builder.lower(initializer!);
        const label = ts.isIdentifier(name) ? name.text : "argument";
        const held =
          value.kind === "scalar" ? scalar(builder.hold(label, value.expression)) : kept(builder, label, value, call);
        bindPattern(builder, name, held, false);
        return held;
      }),
    ),
  );
}

/** A function that returns arrays has no life of its own: its arrays belong to the caller. */
export function expandInPlace(builder: Builder, target: SourceFunction, values: Value[], call: ts.Node): Value {
  const { body, parameters } = target.node;
  const last = ts.isBlock(body) ? body.statements.at(-1) : undefined;
  const returned = ts.isBlock(body) ? last && ts.isReturnStatement(last) && last.expression : body;
  const oneReturn = (at: ts.Node): never =>
    refuseAt(
      at,
      `${target.name} returns arrays, so it must have one return, at its end`,
      "Or let the caller make the arrays and pass them in.",
    );
  if (!returned) return oneReturn(target.node.name ?? target.node);
  const computes = ts.isBlock(body) && !body.statements.slice(0, -1).every(ts.isVariableStatement);
  if (builder.inModuleConstant && computes) {
    refuseAt(
      call,
      `${target.name} fills a table when the module loads`,
      "Pass the table in as a Const parameter, call the function inside the kernel, or write the numbers out.",
    );
  }
  builder.spend(1);
  return builder.program.within(target, call, () =>
    inScopeOf(builder, () => {
      const failuresBefore = builder.program.faults.failures;
      builder.lowerReturn = (_, at) => oneReturn(at);
      parameters.forEach(({ name }, index) => bindPattern(builder, name, values[index], true));
      if (ts.isBlock(body)) builder.lowerStatements(body.statements.slice(0, -1));
      const value = builder.lower(returned);
      return builder.program.faults.failures > failuresBefore ? abandon() : value;
    }),
  );
}
