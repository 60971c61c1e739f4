/** Work arrays. One that is released serves the next request of its size, so a time step leaves no garbage to speak of. */
import { dataOf, denseView, sizeOf, type AnyArray, type Field, type IntegerField, type Storage } from "./field.js";

/** Arrays shorter than this, such as columns, come and go so often that a `Map` or a call of `fill` would show. */
const SHORT = 128;
/** Past this many longer sizes the pool forgets them, so that ever-changing sizes cannot fill the memory. */
const MOST_SIZES = 512;

/** The spare arrays of one size are the first `count`. The list never shrinks, and so is seldom copied. */
interface Shelf<Data> {
  readonly spares: Data[];
  count: number;
}

const emptyShelf = <Data>(): Shelf<Data> => ({ spares: [], count: 0 });

/** In blocks of four, which may overlap, since V8 looks up an array's storage anew in each trip of a loop. */
function clear(data: Storage, length: number): void {
  if (length < 4) {
    for (let index = 0; index < length; index++) data[index] = 0;
    return;
  }
  data[0] = data[1] = data[2] = data[3] = 0;
  data[length - 4] = data[length - 3] = data[length - 2] = data[length - 1] = 0;
  if (length <= 8) return;
  data[4] = data[5] = data[6] = data[7] = 0;
  for (let at = 8; at < length - 4; at += 4) data[at] = data[at + 1] = data[at + 2] = data[at + 3] = 0;
}

class Pool<Data extends Storage> {
  private readonly short = Array.from({ length: SHORT }, emptyShelf<Data>);
  private readonly long = new Map<number, Shelf<Data>>();

  constructor(private readonly make: (length: number) => Data) {}

  take(length: number): Data {
    const shelf = this.shelfFor(length);
    if (shelf.count === 0) return this.make(length);
    const data = shelf.spares[--shelf.count];
    if (length < SHORT) clear(data, length);
    else data.fill(0);
    return data;
  }

  give(data: Data): void {
    const shelf = this.shelfFor(data.length);
    shelf.spares[shelf.count++] = data;
  }

  private shelfFor(length: number): Shelf<Data> {
    return (length < SHORT ? this.short[length] : this.long.get(length)) ?? this.addShelf(length);
  }

  private addShelf(length: number): Shelf<Data> {
    if (this.long.size >= MOST_SIZES) this.long.clear();
    return this.long.set(length, emptyShelf()).get(length)!;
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
    for (let index = 0; index < arrays.length; index++) {
      const data = dataOf(arrays[index]);
      if (data instanceof Float64Array) reals.give(data);
      else integers.give(data);
    }
  },
};
