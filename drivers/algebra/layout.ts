/** One named stretch of a vector. Its users may add to this what else they know of it. */
export interface PartSpec {
  name: string;
  shape: number[];
  kind?: string;
}

export type Placed<Spec extends PartSpec> = Spec & { offset: number; size: number };

/** Names the parts of a flat vector, which lie end to end in the order given. */
export class Layout<Spec extends PartSpec = PartSpec> {
  readonly parts: Placed<Spec>[] = [];
  readonly size: number = 0;
  private readonly byName = new Map<string, Placed<Spec>>();

  constructor(specs: Spec[]) {
    for (const spec of specs) {
      const part = { ...spec, offset: this.size, size: spec.shape.reduce((product, extent) => product * extent, 1) };
      this.parts.push(part);
      this.byName.set(part.name, part);
      this.size += part.size;
    }
  }

  /** A plain list of numbers, whose one part is called `values`. */
  static ofSize(size: number): Layout {
    return new Layout([{ name: "values", shape: [size] }]);
  }

  get names(): string[] {
    return [...this.byName.keys()];
  }

  has(name: string): boolean {
    return this.byName.has(name);
  }

  part(name: string): Placed<Spec> {
    const part = this.byName.get(name);
    if (!part) throw new RangeError(`There is no ${name} in ${this}.`);
    return part;
  }

  ofKind(kind: Spec["kind"]): Placed<Spec>[] {
    return this.parts.filter((part) => part.kind === kind);
  }

  /** Refuses a layout whose parts differ from these in name or shape, since its numbers would mean something else. */
  require(other: Layout): void {
    const matches = ({ name, shape }: PartSpec, n: number): boolean =>
      name === other.parts[n].name && shape.join() === other.parts[n].shape.join();
    if (other === this || (other.parts.length === this.parts.length && this.parts.every(matches))) return;
    throw new RangeError(`Expected ${this}, but got ${other}.`);
  }

  toString(): string {
    const { names, size } = this;
    const shown = names.length > 12 ? [...names.slice(0, 10), "...", names.at(-1)] : names;
    return `a vector of ${size} numbers (${shown.join(", ")})`;
  }
}
