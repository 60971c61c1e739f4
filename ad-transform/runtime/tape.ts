/** The stack on which an adjoint's forward sweep leaves what its backward sweep needs. */
import { sizeOf, viewOf, type AnyArray, type Storage, type View } from "./field.js";

/** Subscripts from the first up to but excluding the second. */
type Span = [start: number, end: number];

/** Rows shorter than this are copied by a loop, which is quicker than making a subarray. */
const SHORT_ROW = 64;

function copy(from: Storage, start: number, to: Storage, at: number, length: number): void {
  if (length >= SHORT_ROW) to.set(from.subarray(start, start + length), at);
  else for (let index = 0; index < length; index++) to[at + index] = from[start + index];
}

/** Visits the rows of a box, each by its first position in the data. */
function forEachRow({ stride }: View<Storage>, box: Span[], visit: (position: number, length: number) => void): void {
  const walk = (axis: number, position: number): void => {
    const [start, end] = box[axis];
    if (axis === box.length - 1) return visit(position + start, end - start);
    for (let index = start; index < end; index++) walk(axis + 1, position + index * stride[axis]);
  };
  walk(0, 0);
}

const sizeOfBox = (box: Span[]): number => sizeOf(box.map(([start, end]) => end - start));

class Tape {
  private values = new Float64Array(1024);
  private top = 0;
  private readonly kept: AnyArray[] = [];
  private readonly boxes: Span[][] = [];

  push(value: number): void {
    if (this.top === this.values.length) this.makeRoom(1);
    this.values[this.top++] = value;
  }

  pop(): number {
    return this.values[--this.top];
  }

  pushFlag(flag: boolean): void {
    this.push(flag ? 1 : 0);
  }

  popFlag(): boolean {
    return this.pop() !== 0;
  }

  /** Copies the part of a box that lies within the array, or else the whole array. */
  save(array: AnyArray, ...spans: Span[]): void {
    const view = viewOf(array);
    const box = view.shape.map((extent, axis): Span => {
      const start = Math.max(spans[axis]?.[0] ?? 0, 0);
      const end = Math.min(spans[axis]?.[1] ?? extent, extent);
      return end > start ? [start, end] : [0, 0];
    });
    this.makeRoom(sizeOfBox(box));
    forEachRow(view, box, (position, length) => {
      copy(view.data, position, this.values, this.top, length);
      this.top += length;
    });
    this.boxes.push(box);
  }

  restore(array: AnyArray): void {
    const view = viewOf(array);
    const box = this.boxes.pop()!;
    let next = (this.top -= sizeOfBox(box));
    forEachRow(view, box, (position, length) => {
      copy(this.values, next, view.data, position, length);
      next += length;
    });
  }

  /** Holds on to a work array, uncopied, for `takeBack`. */
  keep(array: AnyArray): void {
    this.kept.push(array);
  }

  takeBack<T extends AnyArray>(): T {
    return this.kept.pop() as T;
  }

  private makeRoom(count: number): void {
    if (this.top + count <= this.values.length) return;
    const larger = new Float64Array(Math.max(2 * this.values.length, this.top + count));
    larger.set(this.values);
    this.values = larger;
  }
}

export const tape = new Tape();
