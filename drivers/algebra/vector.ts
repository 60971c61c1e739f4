import ndarray, { type NdArray } from "ndarray";
import { gaussian, seededRandom } from "../../ad-transform/verify/index.js";
import { addScaled, dot, norm, product, scaled } from "./arrays.js";
import { Layout, type PartSpec } from "./layout.js";

/**
 * Numbers in one flat array, with a layout that names its parts: a control, a state, an increment, a gradient, or the
 * values of observations. Only `axpy` and `assign` change a vector; all other methods return a new one.
 */
export class Vector {
  /** Of zeros, or a view of `data`. */
  constructor(
    readonly layout: Layout,
    readonly data: Float64Array = new Float64Array(layout.size),
  ) {
    if (data.length !== layout.size) throw new RangeError(`Expected ${layout}, but got ${data.length} numbers.`);
  }

  static from(values: ArrayLike<number>): Vector {
    return new Vector(Layout.ofSize(values.length), Float64Array.from(values));
  }

  /** A copy of these fields, under their names. */
  static ofFields(fields: Record<string, NdArray<Float64Array>>): Vector {
    const vector = new Vector(new Layout(Object.entries(fields).map(([name, { shape }]) => ({ name, shape }))));
    for (const [name, { data }] of Object.entries(fields)) vector.values(name).set(data);
    return vector;
  }

  /** Independent Gaussian numbers of unit variance, which the seed decides. */
  static noise(layout: Layout, seed: number): Vector {
    const random = seededRandom(seed);
    return new Vector(layout).map(() => gaussian(random));
  }

  /** One part, sharing this vector's memory. */
  values(name: string): Float64Array {
    const { offset, size } = this.layout.part(name);
    return this.data.subarray(offset, offset + size);
  }

  /** The same, with its shape. */
  field(name: string): NdArray<Float64Array> {
    return ndarray(this.values(name), this.layout.part(name).shape);
  }

  /** Those views of all the parts, or of the parts that another layout names. */
  fields({ names }: Layout = this.layout): Record<string, NdArray<Float64Array>> {
    return Object.fromEntries(names.map((name) => [name, this.field(name)]));
  }

  copy(): Vector {
    return new Vector(this.layout, this.data.slice());
  }

  /** In another layout: its parts of the same names are copied, and the others are zero. */
  to(layout: Layout): Vector {
    return new Vector(layout).assign(this);
  }

  /** Takes the other's values in the parts that both have. */
  assign(other: Vector): this {
    for (const part of other.layout.parts) if (this.layout.has(part.name)) this.like(part).set(other.values(part.name));
    return this;
  }

  /** Adds factor · other, which may have only some of this vector's parts. */
  axpy(factor: number, other: Vector): this {
    for (const part of other.layout.parts) addScaled(this.like(part), factor, other.values(part.name));
    return this;
  }

  plus(other: Vector, factor = 1): Vector {
    return this.copy().axpy(factor, other);
  }

  minus(other: Vector): Vector {
    return this.plus(other, -1);
  }

  /** By a number, or element by element. */
  times(factor: number | Vector): Vector {
    if (typeof factor === "number") return new Vector(this.layout, scaled(factor, this.data));
    this.layout.require(factor.layout);
    return new Vector(this.layout, product(this.data, factor.data));
  }

  map(change: (value: number, index: number) => number): Vector {
    return new Vector(this.layout, this.data.map(change));
  }

  dot(other: Vector): number {
    this.layout.require(other.layout);
    return dot(this.data, other.data);
  }

  norm(): number {
    return norm(this.data);
  }

  isFinite(): boolean {
    return this.data.every(Number.isFinite);
  }

  /** This vector's values for a part of another. */
  private like({ name, shape }: PartSpec): Float64Array {
    const own = this.layout.part(name).shape;
    if (own.join() !== shape.join()) throw new RangeError(`${name} is ${shape.join(" x ")}, not ${own.join(" x ")}.`);
    return this.values(name);
  }
}
