/** What a statement of a random program may use, and random expressions over it. No subscript is ever out of range. */
import { seededRandom } from "../../../ad-transform/verify/random.js";

/** Rows are longer than a vector of 8 lanes, and no multiple of 4. */
export const EXTENTS = { n: 6, nz: 5, ny: 3, nx: 13 };
export type Axis = keyof typeof EXTENTS;

export interface Name {
  name: string;
  /** An `int` is never negative. */
  type: "real" | "int" | "bool" | "array";
  writable?: boolean;
  /** An array's axes. */
  axes?: Axis[];
  /** This integer is a subscript along that axis, even if moved by `margin` either way. */
  along?: Axis;
  margin?: number;
  /** The one subscript that this array may have along a row, which keeps columns independent. */
  column?: string;
}

export interface Helper {
  name: string;
  /** It takes the state, and may write to all its arguments. */
  writes: boolean;
  givesRecord: boolean;
}

export interface Scope {
  names: Name[];
  helpers: Helper[];
  /** The statements that may leave the present block. */
  exits: string[];
  /** Within a loop whose iterations are to stay independent. */
  independent?: boolean;
}

const SMOOTH = ["sin", "cos", "tanh", "atan", "asinh", "abs"];
const STEPS = ["floor", "ceil", "round", "trunc", "sign", "fround"];
const POSITIVE = ["sqrt", "cbrt", "log", "log2", "log10", "log1p", "acosh"];
const BOUNDED = ["exp", "expm1", "sinh", "cosh", "tan", "asin", "acos", "atanh"];

export class Chooser {
  private readonly random: () => number;

  constructor(
    seed: number,
    readonly scope: Scope,
  ) {
    this.random = seededRandom(seed);
  }

  chance(probability: number): boolean {
    return this.random() < probability;
  }

  pick<T>(options: readonly T[]): T {
    return options[Math.floor(this.random() * options.length)];
  }

  /** Runs one of the options, each as often as its weight says. */
  weighted<T>(...options: [number, () => T][]): T {
    return this.pick(options.flatMap(([weight, option]) => Array<() => T>(weight).fill(option)))();
  }

  /** Recent names are favoured, so that values flow on. */
  find(test: (name: Name) => unknown): Name | undefined {
    const found = this.scope.names.filter(test);
    return this.pick(this.chance(0.5) ? found.slice(-2) : found);
  }

  constant(): string {
    return this.pick(["0.5", "0.3", "1", "2", "0.75", "(-0.4)", "1.25", "(-1)", "GAIN", "0"]);
  }

  integer(depth: number): string {
    const inner = (): string => this.integer(depth - 1);
    const compound = depth > 0 ? 1 : 0;
    return this.weighted(
      [5, () => this.find(({ type }) => type === "int")!.name],
      [1, () => this.pick(["0", "1", "2", "3"])],
      [compound, () => `(${inner()} ${this.pick(["+", "*"])} ${inner()}) % 7`],
      [compound, () => `t.order[${this.subscript("n", depth - 1)}]`],
      [compound, () => `Math.floor(${inner()} / 2)`],
      [compound, () => this.pick([`Math.imul(${inner()}, 3)`, `Math.clz32(${inner()})`, `(${inner()} & 3)`])],
      [compound, () => `Math.${this.pick(["min", "max"])}(${inner()}, ${inner()})`],
      [compound, () => `(${this.condition(depth - 1)} ? ${inner()} : ${inner()})`],
      [2 * compound, () => `Math.floor(Math.abs(${this.leaf(0)}) * 7.3) % 5`],
    );
  }

  subscript(axis: Axis, depth: number): string {
    const counter = this.find(({ along }) => along === axis);
    if (counter && this.chance(0.85)) return counter.name + (counter.margin ? this.pick(["", " - 1", " + 1"]) : "");
    if (this.chance(0.4)) return this.pick(["0", "1", "2", `t.${axis} - 1`]);
    return `(${this.integer(depth)}) % ${this.pick([`t.${axis}`, EXTENTS[axis]])}`;
  }

  subscripts({ axes, column }: Name, depth: number): string {
    return axes!.map((axis) => (axis === "nx" && column) || this.subscript(axis, depth)).join(", ");
  }

  element(array: Name, depth: number): string {
    const subscripts = this.subscripts(array, depth);
    return array.axes!.length > 1 ? `${array.name}.get(${subscripts})` : `${array.name}[${subscripts}]`;
  }

  /** Arrays that the enclosing loops run along are favoured. */
  array(test: (name: Name) => unknown = () => true): Name | undefined {
    const isSwept = ({ axes }: Name): boolean => this.scope.names.some(({ along }) => along === axes!.at(-1));
    const arrays = this.scope.names.filter((each) => each.axes && test(each));
    return (this.chance(0.8) && this.pick(arrays.filter(isSwept))) || this.pick(arrays);
  }

  leaf(depth: number): string {
    if (this.chance(0.45)) return this.find(({ type }) => type === "real")!.name;
    return this.element(this.array()!, depth);
  }

  condition(depth: number): string {
    const inner = (): string => this.condition(depth - 1);
    const below = Math.max(depth - 1, 0);
    return this.weighted(
      [5, () => `${this.real(below)} ${this.pick(["<", ">", "<=", ">="])} ${this.chance(0.5) ? this.leaf(0) : 0.4}`],
      [1, () => `${this.integer(below)} ${this.pick(["===", "!==", "<", ">="])} ${this.integer(0)}`],
      [1, () => this.find(({ type }) => type === "bool")!.name],
      [depth > 0 ? 2 : 0, () => `(${inner()} ${this.pick(["&&", "||"])} ${inner()})`],
      [depth > 0 ? 1 : 0, () => `!(${inner()})`],
    );
  }

  /** Empty if there is nothing to call. The two arrays are often the same one. */
  call(depth: number): string {
    const helper = this.pick(this.scope.helpers.filter(({ writes }) => !writes || !this.scope.independent));
    if (!helper) return "";
    const vector = (): string =>
      this.find(({ axes, writable }) => axes?.join() === "n" && (writable || !helper.writes))!.name;
    const scalar = this.chance(0.2) ? this.constant() : this.real(depth);
    const list = [...(helper.writes ? ["s"] : []), "t", vector(), vector(), scalar, this.integer(0)];
    return `${helper.name}(${list.join(", ")})${helper.givesRecord ? this.pick([".low", ".high"]) : ""}`;
  }

  /** `t.start` holds what `s.x` held at first, so these tie until that element is overwritten. */
  private tie(depth: number): string {
    const vector = this.find(({ name }) => name === "s.x" || name === "u")!.name;
    const at = this.subscript("n", 0);
    const [now, then] = [`${vector}[${at}]`, `t.start[${at}]`];
    const others = this.pick([
      [then],
      [`(2 * ${now} - ${then})`],
      [then, `(2 * ${now} - ${then})`],
      [then, this.real(depth)],
    ]);
    const operands = this.chance(0.5) ? [now, ...others] : [...others, now];
    return this.chance(0.25)
      ? `Math.abs(${now} - ${then})`
      : `Math.${this.pick(["min", "max"])}(${operands.join(", ")})`;
  }

  real(depth: number): string {
    if (depth <= 0) return this.leaf(this.chance(0.2) ? 1 : 0);
    const inner = (): string => this.real(depth - (this.chance(0.7) ? 1 : 2));
    const positive = (): string => `(1.5 + ${inner()} ** 2)`;
    return this.weighted(
      [10, () => `(${inner()} ${this.pick(["+", "-", "*", "*"])} ${inner()})`],
      [2, () => `(${this.constant()} ${this.pick(["+", "-", "*"])} ${inner()})`],
      [1, () => `(-${inner()})`],
      [1, () => `(${inner()} ${this.pick(["/", "/", "%"])} ${positive()})`],
      [1, () => `(${inner()} * (${this.integer(1)} / 4))`],
      [2, () => `(${this.condition(depth - 1)} ? ${inner()} : ${inner()})`],
      [2, () => `Math.${this.pick(["min", "max", "hypot"])}(${inner()}, ${this.pick([inner(), "0.3"])})`],
      [2, () => `Math.${this.pick(SMOOTH)}(${inner()})`],
      [2, () => this.tie(depth - 1)],
      [1, () => (this.chance(0.5) ? `ramp(${inner()})` : `blend(${inner()}, ${inner()})`)],
      [4, () => this.call(depth - 1) || `Math.sin(${inner()})`],
      [
        3,
        () =>
          this.weighted(
            [2, () => `Math.${this.pick(POSITIVE)}${positive()}`],
            [2, () => `Math.${this.pick(BOUNDED)}(0.9 * Math.sin(${inner()}))`],
            [1, () => `Math.${this.pick(STEPS)}(${inner()})`],
            [1, () => `Math.atan2(${inner()}, ${positive()})`],
            [1, () => `Math.pow(${positive()}, ${this.pick(["0.875", "-1", "3", `Math.cos(${inner()})`])})`],
            [1, () => `stopGradient(${inner()})`],
          ),
      ],
    );
  }
}
