/** What the top of one generated TypeScript module must import and declare. */
import { forEachNode } from "../../ir/expressions.js";
import type { Literal, Routine, Variable } from "../../ir/nodes.js";
import { RUNTIME_FUNCTIONS } from "../../ir/operators.js";
import { cached } from "../../ir/sets.js";
import type { RecordShape } from "../../ir/shapes.js";
import { expressionsOf, forEachStatement } from "../../ir/statements.js";
import { calleesOf, importPath, type Layout, type Module } from "../modules.js";
import { firstFreeName } from "../names.js";
import { numberCode } from "../printer.js";
import { sampleOf } from "./records.js";

const KEYWORDS =
  `break case catch class const continue debugger default delete do else enum export extends false finally
  for function if import in instanceof new null return super switch this throw true try typeof var void while with yield
  let static implements interface package private protected public await arguments eval undefined NaN Infinity
  Math Number Float64Array Int32Array`.split(/\s+/);
const RUNTIME_NAMES = [
  ...RUNTIME_FUNCTIONS,
  ..."tape arena checkArguments throughCopies fixLayouts signatures".split(" "),
];

export const spellTypeScript = (name: string): string =>
  name.replace(/[^\p{ID_Continue}$]/gu, "_").replace(/^(?=\P{ID_Start})(?![_$])/u, "_");

export class ModuleScope {
  readonly runtimeNames = new Set<string>();
  readonly typeNames = new Set<string>();
  private readonly reserved = new Set([...KEYWORDS, ...RUNTIME_NAMES]);
  private readonly routineNames = new Map<Routine, string>();
  private readonly imports = new Map<Module, string[]>();
  private readonly constants = new Map<string | Variable, string>();
  private readonly declarations: string[] = [];
  private readonly scalarDeclarations = new Map<string, string>();
  private readonly samples = new Set<string>();

  constructor(
    readonly layout: Layout,
    readonly module: Module,
  ) {
    for (const routine of module.routines) this.routineNames.set(routine, this.claim(layout.placeOf(routine).name));
    for (const routine of module.routines) {
      for (const callee of calleesOf(routine)) cached(this.routineNames, callee, () => this.importRoutine(callee));
      forEachStatement(routine.body, (statement) => {
        for (const expression of expressionsOf(statement)) {
          forEachNode(expression, (node) => {
            if (node.kind === "literal") this.literal(node);
            else if ("variable" in node && node.variable.table) this.table(node.variable);
          });
        }
      });
    }
  }

  readonly isReserved = (name: string): boolean => this.reserved.has(name);

  nameOf(routine: Routine): string {
    return this.routineNames.get(routine)!;
  }

  runtime(name: string): string {
    this.runtimeNames.add(name);
    return name;
  }

  /** A module constant keeps its name. */
  literal({ name, value }: Literal): string | undefined {
    if (!name || /^(Math|Number)\./.test(name)) return name;
    const text = typeof value === "boolean" ? String(value) : numberCode(value)[0];
    return cached(this.constants, `${name} ${text}`, () => {
      const local = this.claim(name);
      this.scalarDeclarations.set(local, `const ${local}: ${typeof value} = ${text};`);
      return local;
    });
  }

  /** Each function declares the constants that it uses. V8 would load and unbox a bundled module's at every use. */
  declarationsOf(constants: Iterable<string>): string[] {
    return [...constants].flatMap((name) => this.scalarDeclarations.get(name) ?? []);
  }

  /** Notes that the module makes a record of these fields. */
  readonly noteRecord = (shape: RecordShape, fields: string[]): void => {
    const sample = sampleOf(shape, fields);
    if (sample) this.samples.add(sample);
  };

  table(variable: Variable): string {
    const values = (): string => variable.table!.values.map((value) => numberCode(value)[0]).join(", ");
    const type = variable.type === "int" ? "Int32Array" : "Float64Array";
    return cached(this.constants, variable, () => this.declare(variable.name, ` = new ${type}([${values()}])`));
  }

  /** `runtime` is the path of the runtime's index within the output folder. */
  head(runtime: string): string {
    const line = (names: Iterable<string>, target: string, kind = ""): string[] => {
      const list = [...names].sort();
      return list.length === 0
        ? []
        : [`import ${kind}{ ${list.join(", ")} } from "${importPath(this.module.path, target)}";`];
    };
    const layouts = this.samples.size > 0 ? `\n\n${this.runtime("fixLayouts")}(${[...this.samples].join(", ")});` : "";
    const imports = [
      ...line(this.runtimeNames, runtime),
      ...line(this.module.routines.some(({ entry }) => entry) ? ["signatures"] : [], "signatures"),
      ...line(this.typeNames, "types", "type "),
      ...[...this.imports].flatMap(([module, names]) => line(names, module.path)).sort(),
    ];
    return `${imports.join("\n")}\n\n${this.declarations.join("\n")}${layouts}`;
  }

  private claim(wanted: string): string {
    const [name] = firstFreeName(spellTypeScript(wanted), (each) => !this.reserved.has(each));
    this.reserved.add(name);
    return name;
  }

  private declare(wanted: string, definition: string): string {
    const name = this.claim(wanted);
    this.declarations.push(`const ${name}${definition};`);
    return name;
  }

  private importRoutine(routine: Routine): string {
    const { module, name } = this.layout.placeOf(routine);
    const local = this.claim(name);
    cached(this.imports, module, () => []).push(local === name ? name : `${name} as ${local}`);
    return local;
  }
}
