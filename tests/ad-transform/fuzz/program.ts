/** Spells a genome as a function `f(s: State, t: Const<Setup>)` of the subset, with its helpers. */
import type { Gene, Genome } from "./genes.js";
import { Chooser, type Axis, type Helper, type Name, type Scope } from "./scope.js";

export const PRELUDE = `import { add, checkpointed, stopGradient, withAdjoint, withSlopes, zeros } from "mm5-adjoint/kernel";
import type { Const, Field2, Field3, Int } from "mm5-adjoint/kernel";
interface State { x: Float64Array; y: Float64Array; a: Field3; b: Field3; c: Field2; p: number; inner: { q: number } }
interface Setup { n: Int; nz: Int; ny: Int; nx: Int; two: Int; on: boolean; order: Int32Array; w: Float64Array; start: Float64Array }
const GAIN = 0.6;
const TABLE = [0.2, -0.7, 0.45, 1, 0, 0.9];
const ramp = withSlopes((x: number) => Math.max(x, 0), (x: number) => 0.5 + 0.5 * Math.tanh(x));
const blend = withSlopes((a: number, b: number) => a * Math.sin(b), (a: number, b: number) => Math.sin(b), (a: number, b: number) => a * Math.cos(b));
`;

/** Reserved in C, or used by generated code. */
const AWKWARD = "double int work tape arena x9 seed taken trips first limit active exp times sx LANES $ é".split(" ");

const array = (name: string, axes: Axis[], writable = true): Name => ({ name, type: "array", axes, writable });
const real = (name: string, writable = true): Name => ({ name, type: "real", writable });

const SETUP: Name[] = [
  array("TABLE", ["n"], false),
  array("t.w", ["n"], false),
  { name: "t.two", type: "int" },
  { name: "t.on", type: "bool" },
];
const STATE: Name[] = [
  array("s.a", ["nz", "ny", "nx"]),
  array("s.b", ["nz", "ny", "nx"]),
  array("s.c", ["ny", "nx"]),
  array("s.x", ["n"]),
  array("s.y", ["n"]),
  real("s.p"),
  real("s.inner.q"),
];

const extended = (scope: Scope, names: Name[], exits: string[] = []): Scope => ({
  ...scope,
  names: [...scope.names, ...names],
  exits: [...scope.exits, ...exits],
});

class Speller {
  readonly functions: string[] = [];
  private count = 0;
  private readonly awkward = new Set<string>();

  constructor(
    private readonly entry: string,
    private readonly gridded: boolean,
  ) {}

  private fresh(stem: string): string {
    return `${stem}${this.count++}`;
  }

  private local(choose: Chooser): string {
    const name = choose.pick(AWKWARD);
    if (choose.chance(0.7) || this.awkward.has(name)) return this.fresh("v");
    this.awkward.add(name);
    return name;
  }

  /** Declarations go into `scope`. */
  private statements(genes: Gene[], scope: Scope): string {
    return genes.map((gene) => this.statement(gene, new Chooser(gene.seed, scope))).join("\n");
  }

  /** Ends by storing a value, so that the block's locals matter. */
  private filled(genes: Gene[], seed: number, outer: Scope): string {
    const scope = extended(outer, []);
    const text = this.statements(genes, scope);
    if (genes.length > 0 && scope.names.length === outer.names.length) return text;
    return `${text}\n${this.assignment(new Chooser(seed + 1, scope), 1, outer)}`;
  }

  private assignment(choose: Chooser, depth: number, owner = choose.scope): string {
    const isOpen = (name: Name): boolean => !!name.writable && owner.names.includes(name);
    const scalar = choose.find((name) => name.type === "real" && isOpen(name));
    const target = (choose.chance(0.4) && scalar) || choose.array(isOpen) || scalar!;
    const value = choose.real(depth);
    if (target.axes && target.axes.length > 1) {
      const list = `${choose.subscripts(target, 1)}, ${value}`;
      return choose.chance(0.7) ? `${target.name}.set(${list});` : `add(${target.name}, ${list});`;
    }
    // The oracle evaluates a compound assignment's subscript twice, so it holds no call.
    const place = target.axes ? choose.element(target, 1) : target.name;
    if (choose.chance(0.05)) return `${place} /= 2 + Math.sin(${value});`;
    return `${place} ${choose.pick(["=", "=", "=", "+=", "-=", "*="])} ${choose.chance(0.06) ? choose.constant() : value};`;
  }

  private declaration(choose: Chooser, depth: number): string {
    const name = this.local(choose);
    const writable = choose.chance(0.75);
    const keyword = writable ? "let" : "const";
    const axis = choose.pick<Axis>(["n", "nz"]);
    const [text, ...names] = choose.weighted<[string, ...Name[]]>(
      [6, () => [`${keyword} ${name} = ${choose.chance(0.2) ? "0" : choose.real(depth)};`, real(name, writable)]],
      [2, () => [`${keyword} ${name} = ${choose.integer(1)};`, { name, type: "int", writable }]],
      [1, () => [`${keyword} ${name}: boolean = ${choose.condition(depth)};`, { name, type: "bool", writable }]],
      [2, () => [`const ${name} = new Float64Array(t.${axis});`, array(name, [axis])]],
      [1, () => [`const ${name} = Float64Array.from(${this.vector(choose)});`, array(name, ["n"])]],
      [choose.scope.independent ? 0 : 1, () => [`const ${name} = zeros(t.ny, t.nx);`, array(name, ["ny", "nx"])]],
      [
        1,
        () => [
          `const ${name} = { low: ${choose.real(depth)}, high: ${choose.real(0)} };`,
          real(`${name}.low`),
          real(`${name}.high`),
        ],
      ],
    );
    choose.scope.names.push(...names);
    return text;
  }

  private vector(choose: Chooser): string {
    return choose.find(({ axes }) => axes?.join() === "n")!.name;
  }

  private discreteAssignment(choose: Chooser, depth: number): string {
    const target = choose.find(({ type, writable }) => writable && (type === "int" || type === "bool"));
    if (!target) return this.assignment(choose, depth);
    if (target.type === "bool") return `${target.name} = ${choose.condition(depth)};`;
    return choose.chance(0.4) ? `${target.name}++;` : `${target.name} = ${choose.integer(1)};`;
  }

  private loop({ body, seed, depth }: Gene, choose: Chooser): string {
    const { scope } = choose;
    const [i, label, bound] = [this.local(choose), this.fresh("loop"), this.fresh("bound")];
    const axis = choose.pick<Axis>(scope.independent ? ["nz", "nz", "nz", "n"] : ["n", "n", "n", "nz", "nx"]);
    const n = `t.${axis}`;
    const exits = ["break;", "continue;", `break ${label};`, `continue ${label};`];
    const counter = (margin = 0): Name => ({ name: i, type: "int", along: axis, margin });
    const block = (name: Name, within = extended(scope, [], exits)): string =>
      this.filled(body, seed, extended(within, [name]));
    const counted = (head: string, margin = 0): string =>
      `${label}: for (let ${i} = ${head}) {\n${block(counter(margin))}\n}`;
    const level = (): string => `(${choose.integer(1)}) % ${n}`;
    const step = choose.pick([1, 2, 3, "t.two"]);
    const going = (): string => `${i} < 3 && ${choose.condition(depth)}`;
    const reused = choose.find(({ type, writable }) => type === "int" && writable);
    const fortran = (): string => {
      const { name } = reused!;
      const within = extended({ ...scope, names: scope.names.filter((each) => each !== reused) }, [], exits);
      return `${label}: for (${name} = 0; ${name} < ${n}; ${name}++) {\n${block({ ...counter(), name }, within)}\n}`;
    };
    return choose.weighted(
      [reused ? 5 : 0, fortran],
      [3, () => counted(`0; ${i} < ${n}; ${i}++`)],
      [3, () => counted(`1; ${i} < ${n} - 1; ${i}++`, 1)],
      [2, () => counted(`${n} - 2; ${i} >= 1; ${i}--`, 1)],
      [1, () => counted(`${level()}; ${i} <= ${n} - 1; ${i} += ${step}`)],
      [1, () => counted(`${level()}; ${i} >= 0; ${i} -= ${step}`)],
      [1, () => counted(`0; ${i} < ${level()}; ${i}++`)],
      [1, () => `const ${bound} = ${level()};\n${counted(`${choose.pick([0, 1])}; ${i} <= ${bound}; ${i}++`)}`],
      [1, () => `let ${bound} = ${n};\n${counted(`0; ${i} < ${bound}; ${i}++, ${bound}--`)}`],
      [2, () => `let ${i} = 0;\n${label}: while (${going()}) {\n${i}++;\n${block(counter(1))}\n}`],
      [1, () => `let ${i} = 0;\n${label}: do {\n${i}++;\n${block(counter(1))}\n} while (${going()});`],
      [1, () => `${label}: for (const ${i} of ${this.vector(choose)}) {\n${block(real(i, false))}\n}`],
      [
        scope.independent ? 0 : 2,
        () =>
          `${label}: for (const ${i} of checkpointed(${n}, ${choose.pick([0, 200, 1e6])})) {\n${block(counter())}\n}`,
      ],
    );
  }

  /** A loop nest over the grid, mostly with independent columns, which the C back end runs in vector lanes. */
  private nest({ body, otherwise, seed }: Gene, choose: Chooser): string {
    const [k, y, x] = ["level", "row", "column"].map((stem) => this.fresh(stem));
    const margin = choose.pick([0, 1, 1]);
    const head = (name: string, axis: Axis, skip: number): string =>
      `for (let ${name} = ${skip}; ${name} < t.${axis} - ${skip}; ${name}++)`;
    const counters: Name[] = [
      { name: y, type: "int", along: "ny" },
      { name: x, type: "int", along: "nx", margin },
    ];
    const form = choose.pick(["levels", "levels", "columns", "routine", "routine", "free"]);
    const written = [choose.pick(["s.a", "s.b"]), choose.pick(["s.a", "s.b", "s.c"])];
    const restricted = (names: Name[]): Name[] =>
      names.map((each) => (written.includes(each.name) ? { ...each, column: x } : { ...each, writable: false }));
    const rows = `${head(y, "ny", 0)} ${head(x, "nx", margin)}`;
    const genes = [...body, ...otherwise];
    const within = (names: Name[], exits: string[]): string => {
      // As in Fortran, a scalar from outside may start a new life in each iteration.
      const reused = choose.chance(0.4) ? names.findLast(({ name }) => name === "r") : undefined;
      const all = [...names.filter((each) => each !== reused), ...counters];
      const scope = { ...choose.scope, names: all, exits, independent: true };
      const start = reused ? `r = ${new Chooser(seed + 5, scope).real(1)};\n` : "";
      return start + this.filled(genes, seed, extended(scope, reused ? [real("r")] : []));
    };
    if (form === "free")
      return `${rows} {\n${this.filled(body, seed, extended(choose.scope, counters, ["break;"]))}\n}`;
    if (form === "columns") return `${rows} {\n${within(restricted(choose.scope.names), ["continue;"])}\n}`;
    if (form === "levels") {
      counters.push({ name: k, type: "int", along: "nz", margin: 1 });
      return `${head(k, "nz", 1)} ${rows} {\n${within(restricted(choose.scope.names), ["continue;"])}\n}`;
    }
    const name = this.fresh(`${this.entry}Column`);
    const text = within([...restricted([...SETUP, ...STATE]), array("own", ["nz"]), real("r")], ["return;"]);
    this.functions.push(
      `function ${name}(s: State, t: Const<Setup>, r: number, ${y}: Int, ${x}: Int): void {\nconst own = new Float64Array(t.nz);\n${text}\n}`,
    );
    return `${rows} ${name}(s, t, ${choose.find(({ type }) => type === "real")!.name}, ${y}, ${x});`;
  }

  /** A call of a new routine with a custom rule, which changes some elements of a vector, each at most once. */
  private ruled(choose: Chooser, depth: number): string {
    const target = choose.find(({ axes, writable }) => writable && axes?.join() === "n");
    if (!target) return this.assignment(choose, depth);
    const name = this.fresh(`${this.entry}Rule`);
    const head = choose.pick(["0; j < t.n; j++", "m % 3; j < t.n; j += 2", "0; j < t.order[m % 6]; j++"]);
    const place = choose.pick(["j", "t.n - 1 - j", "(j + m) % t.n"]);
    const loop = (u: string, body: string): string =>
      `for (let j = ${head}) { const p = ${place}; ${skips ? `if (${u}[p] > 0.8) continue;` : ""} ${body} }`;
    const [skips, spoils] = [choose.chance(0.4), choose.chance(0.5)];
    const paired = "u9: Float64Array, u: Float64Array, v9: Float64Array, v: Float64Array, t: Const<Setup>, m: Int";
    const advance = `${name}Value(u9, v9, t, m);`;
    this.functions.push(
      `function ${name}Value(u: Float64Array, v: Float64Array, t: Const<Setup>, m: Int): void {\n${loop("u", "u[p] = Math.sin(u[p]) * v[j];")}\n}`,
      `function ${name}Tangent(${paired}): void {\n${loop("u9", "u[p] = Math.cos(u9[p]) * v9[j] * u[p] + Math.sin(u9[p]) * v[j];")}\n${advance}\n}`,
      `function ${name}Adjoint(${paired}): void {\n${loop("u9", "v[j] += Math.sin(u9[p]) * u[p]; u[p] *= Math.cos(u9[p]) * v9[j];")}\n${spoils ? advance : ""}\n}`,
      `const ${name} = withAdjoint(${name}Value, { tangent: ${name}Tangent, adjoint: ${name}Adjoint });`,
    );
    // A rule may not be given one array twice, and a helper's arrays may be the same.
    const copy = this.fresh("v");
    const call = (factors: string): string => `${name}(${target.name}, ${factors}, t, ${choose.integer(1)});`;
    return choose.chance(0.3)
      ? call("t.w")
      : `const ${copy} = Float64Array.from(${this.vector(choose)});\n${call(copy)}`;
  }

  private statement(gene: Gene, choose: Chooser): string {
    const { body, otherwise, seed, depth } = gene;
    const { scope } = choose;
    const block = (genes: Gene[], salt: number, within = scope): string =>
      `{\n${this.filled(genes, seed + salt, within)}\n}`;
    const selection = (): string => {
      const inner = extended(scope, [], ["break;"]);
      const end = (): string => choose.pick(["break;", ""]);
      const [first, second] = choose.pick([
        ["case 1:", "default:"],
        ["default:", "case 1:"],
        ["case 1: case 3:", "case 2:"],
      ]);
      return `switch ((${choose.integer(1)}) % 4) {\ncase 0: ${block([], 4, inner)} ${end()}\n${first} ${block(body, 0, inner)} ${end()}\n${second} ${block(otherwise, 2, inner)}\n}`;
    };
    const shadowing = (): string => {
      const hidden = choose.find(({ type, name }) => type === "real" && !name.includes("."));
      if (!hidden) return this.declaration(choose, depth);
      const copy = this.fresh("v");
      const inner = extended({ ...scope, names: scope.names.filter((each) => each !== hidden) }, [real(hidden.name)]);
      return `const ${copy} = ${choose.real(depth)};\n{\nlet ${hidden.name} = ${copy};\n${this.filled(body, seed, inner)}\n${this.assignment(new Chooser(seed + 2, inner), 1)}\n}`;
    };
    const compound = body.length > 0 ? 1 : 0;
    const hasGrid =
      !scope.independent && scope.names.includes(STATE[0]) && !scope.names.some(({ along }) => along === "nx");
    return choose.weighted(
      [7, () => this.assignment(choose, depth)],
      [5, () => this.declaration(choose, depth)],
      [1, () => this.ruled(choose, depth)],
      [2, () => this.discreteAssignment(choose, depth)],
      [scope.exits.length > 0 ? 2 : 0, () => `if (${choose.condition(depth)}) ${choose.pick(scope.exits)}`],
      [3 * compound, () => `if (${choose.condition(depth)}) ${block(body, 0)}`],
      [2 * compound, () => `if (${choose.condition(depth)}) ${block(body, 0)} else ${block(otherwise, 2)}`],
      [compound, selection],
      [compound, shadowing],
      [9 * compound, () => this.loop(gene, choose)],
      [hasGrid ? (this.gridded ? 40 : 2) * compound : 0, () => this.nest(gene, choose)],
    );
  }

  helper({ seed, body, otherwise }: Gene, helpers: Helper[]): Helper {
    const scope: Scope = { names: [], helpers, exits: [] };
    const choose = new Chooser(seed, scope);
    const helper = {
      name: this.fresh(`${this.entry}Helper`),
      writes: choose.chance(0.5),
      givesRecord: choose.chance(0.3),
    };
    const { name, writes, givesRecord } = helper;
    scope.independent = !writes;
    scope.names.push(...SETUP, ...(writes ? STATE : []), array("u", ["n"], writes), array("v", ["n"], writes));
    scope.names.push(real("r"), { name: "m", type: "int", writable: true });
    const result = (): string =>
      givesRecord ? `return { low: r * ${choose.real(1)}, high: ${choose.real(1)} };` : `return r * ${choose.real(1)};`;
    scope.exits.push(result());
    const text = this.statements([...body, ...otherwise], scope);
    const parameters = `${writes ? "s: State, " : ""}t: Const<Setup>, u: Float64Array, v: Float64Array, r: number, m: Int`;
    const type = givesRecord ? "{ low: number; high: number }" : "number";
    this.functions.push(`function ${name}(${parameters}): ${type} {\n${text}\n${result()}\n}`);
    return helper;
  }

  main(genes: Gene[], helpers: Helper[]): void {
    const scope = { names: [...SETUP, ...STATE, real("r")], helpers, exits: ["return;"] };
    const text = this.statements(genes, scope);
    const last = new Chooser(genes[0].seed + 3, scope).real(1);
    this.functions.push(
      `export function ${this.entry}(s: State, t: Const<Setup>): void {\nlet r = s.x[0];\n${text}\ns.p += r * ${last};\n}`,
    );
  }
}

export function spell({ helpers, main, gridded }: Genome, entry: string): string {
  const speller = new Speller(entry, gridded);
  const known = helpers.reduce<Helper[]>((earlier, gene) => [...earlier, speller.helper(gene, earlier)], []);
  speller.main(main, known);
  return speller.functions.join("\n");
}
