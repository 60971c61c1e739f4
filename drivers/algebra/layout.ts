import ndarray, { type NdArray } from "ndarray";

/** What one named stretch of a flat vector holds. */
export interface PartSpec {
  /** MM5's name for a field (`U`); `U_TENDENCY` for its boundary tendency; the namelist's name for a parameter. */
  name: string;
  /**
   * - `field`: the present or initial value, shaped (level, y, x) or (y, x), top down and without padding.
   * - `past`: the same, one time step earlier.
   * - `held`: what a scheme remembers from step to step.
   * - `boundary`: shaped (interval, level, point of the boundary frame).
   * - `parameter`: one number.
   */
  kind: "field" | "past" | "held" | "boundary" | "parameter";
  shape: number[];
  units: string;
  description: string;
  /** Where the values sit; absent for parameters. */
  points?: "dot" | "cross";
  levels?: "layer" | "interface";
}

export interface Part extends PartSpec {
  offset: number;
  size: number;
}

/** Names the parts of a flat vector, which lie end to end in the order given. */
export class Layout {
  readonly parts: Part[] = [];
  readonly size: number = 0;

  constructor(specs: PartSpec[]) {
    for (const spec of specs) {
      const size = spec.shape.reduce((product, extent) => product * extent, 1);
      this.parts.push({ ...spec, offset: this.size, size });
      this.size += size;
    }
  }

  has(name: string): boolean {
    return this.parts.some((part) => part.name === name);
  }

  part(name: string): Part {
    const part = this.parts.find((candidate) => candidate.name === name);
    if (!part) throw new Error(`This run carries no ${name}.`);
    return part;
  }

  ofKind(kind: Part["kind"]): Part[] {
    return this.parts.filter((part) => part.kind === kind);
  }

  /** A vector of zeros. */
  create(): Float64Array {
    return new Float64Array(this.size);
  }

  /** One part of `vector`, sharing its memory. */
  values(vector: Float64Array, name: string): Float64Array {
    const { offset, size } = this.part(name);
    return vector.subarray(offset, offset + size);
  }

  /** The same, with its shape. */
  view(vector: Float64Array, name: string): NdArray<Float64Array> {
    return ndarray(this.values(vector, name), this.part(name).shape);
  }
}
