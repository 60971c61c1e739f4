/** Work arrays. One that is released serves the next request of its size, so a time step leaves no garbage to speak of. */
import { denseView, sizeOf, type AnyArray, type Field, type IntegerField, type Storage } from "./field.js";

/** Past this many sizes the pool starts afresh, so that ever-changing sizes cannot fill the memory. */
const MOST_SIZES = 512;

class Pool<Data extends Storage> {
  private readonly spares = new Map<number, Data[]>();

  constructor(private readonly make: (length: number) => Data) {}

  take(length: number): Data {
    return (this.spares.get(length)?.pop()?.fill(0) as Data | undefined) ?? this.make(length);
  }

  give(data: Data): void {
    const spares = this.spares.get(data.length);
    if (spares) return void spares.push(data);
    if (this.spares.size >= MOST_SIZES) this.spares.clear();
    this.spares.set(data.length, [data]);
  }
}

const reals = new Pool<Float64Array>((length) => new Float64Array(length));
const integers = new Pool<Int32Array>((length) => new Int32Array(length));

export const arena = {
  reals: (length: number): Float64Array => reals.take(length),
  integers: (length: number): Int32Array => integers.take(length),
  field: (...shape: number[]): Field => denseView(reals.take(sizeOf(shape)), shape),
  integerField: (...shape: number[]): IntegerField => denseView(integers.take(sizeOf(shape)), shape),

  release(...arrays: AnyArray[]): void {
    for (const array of arrays) {
      const data = "shape" in array ? array.data : array;
      if (data instanceof Float64Array) reals.give(data);
      else integers.give(data);
    }
  },
};
