/** Chooses names that are the source's wherever they can be, and never clash. */
import type { Variable } from "../ir/nodes.js";
import { cached } from "../ir/sets.js";

/** `name`, `name_b`, `name_c`, ...: letters, since a digit would be mistaken for the 9 of the basic state. */
export function firstFreeName(name: string, isFree: (candidate: string) => boolean, start = 0): [string, number] {
  for (let attempt = start; ; attempt++) {
    let suffix = "";
    for (let rest = attempt; rest > 0; rest = Math.floor(rest / 26))
      suffix = String.fromCharCode(97 + (rest % 26)) + suffix;
    const candidate = suffix ? `${name}_${suffix}` : name;
    if (isFree(candidate)) return [candidate, attempt];
  }
}

/** The source variable behind a basic state, a perturbation or an adjoint. */
export const sourceOf = (variable: Variable): Variable =>
  variable.derivativeOf ? sourceOf(variable.derivativeOf) : variable;

/** A table whose entries vanish when the block that made them ends. */
class Scopes<K, V> {
  private readonly entries = new Map<K, V | undefined>();
  private readonly undo: [K, V | undefined][][] = [[]];

  get(key: K): V | undefined {
    return this.entries.get(key);
  }

  set(key: K, value: V): V {
    this.undo.at(-1)!.push([key, this.entries.get(key)]);
    this.entries.set(key, value);
    return value;
  }

  within<T>(work: () => T): T {
    this.undo.push([]);
    const result = work();
    // Deleting and adding the same keys again and again makes a large map slow.
    for (const [key, previous] of this.undo.pop()!.reverse()) this.entries.set(key, previous);
    return result;
  }
}

export class Names {
  /** Variables and the printer's own keys map to names; `taken:`, `held:` and `tried:` keys are bookkeeping. */
  private readonly scopes = new Scopes<Variable | string, string>();
  private readonly stems = new Scopes<Variable, string>();
  private readonly spellings = new Map<string, string>();

  constructor(
    private readonly basicState: ReadonlySet<Variable>,
    /** Makes a name legal in the target language. */
    private readonly speller: (name: string) => string,
    private readonly isReserved: (name: string) => boolean,
  ) {}

  within<T>(work: () => T): T {
    return this.stems.within(() => this.scopes.within(work));
  }

  find(key: Variable | string): string | undefined {
    return this.scopes.get(key);
  }

  of(variable: Variable): string {
    const name = this.scopes.get(variable);
    if (name === undefined) throw new Error(`${variable.name} is used outside its scope`);
    return name;
  }

  /** Lets a variable be written as any text, such as the path of a record's field. */
  bind(key: Variable | string, text: string): string {
    return this.scopes.set(key, text);
  }

  /** The name without its 9. */
  stemOf(variable: Variable): string {
    return this.stems.get(sourceOf(variable)) ?? variable.name;
  }

  fresh(wanted: string): string {
    return this.take(this.stemFor(wanted, [""]));
  }

  /** A variable and its derivative share a stem, so that `t_b` always goes with `t_b9`. */
  declare(variable: Variable, wanted = variable.name): string {
    const source = sourceOf(variable);
    const endings = this.basicState.has(source) ? ["9", ""] : [""];
    const stem = this.stems.get(source);
    const ending = this.endingOf(variable);
    const holder = this.scopes.get(`held:${this.spell(`${stem}${ending}`)}`) ?? stem;
    if (stem !== undefined && holder === stem && this.isUnused(stem + ending)) {
      return this.bind(variable, this.take(stem + ending));
    }
    const chosen = this.stems.set(source, this.stemFor(wanted, [...endings, ending]));
    for (const each of endings) this.scopes.set(`held:${this.spell(chosen + each)}`, chosen);
    return this.bind(variable, this.take(chosen + ending));
  }

  private spell(name: string): string {
    return cached(this.spellings, name, () => this.speller(name));
  }

  private endingOf(variable: Variable): string {
    const { derivativeOf, secondOrder } = variable;
    if (secondOrder) return `${this.endingOf(derivativeOf!)}Dot`;
    return !derivativeOf && this.basicState.has(variable) ? "9" : "";
  }

  private isUnused(name: string): boolean {
    return !this.isReserved(this.spell(name)) && this.scopes.get(`taken:${this.spell(name)}`) === undefined;
  }

  private stemFor(wanted: string, endings: string[]): string {
    const isFree = (name: string): boolean =>
      this.isUnused(name) && this.scopes.get(`held:${this.spell(name)}`) === undefined;
    const fits = (stem: string): boolean => endings.every((ending) => isFree(stem + ending));
    const [stem, attempt] = firstFreeName(wanted, fits, Number(this.scopes.get(`tried:${wanted}`) ?? 0));
    this.scopes.set(`tried:${wanted}`, String(attempt));
    return stem;
  }

  private take(name: string): string {
    const spelled = this.spell(name);
    this.scopes.set(`taken:${spelled}`, spelled);
    return spelled;
  }
}
