/** The stack on which an adjoint's forward sweep leaves what its backward sweep needs. */
import { dataOf, type AnyArray, type Storage, type View } from "./field.js";

/** Subscripts from the first up to but excluding the second. */
type Span = [start: number, end: number];

const startOf = (span: Span | undefined): number => (span ? Math.max(span[0], 0) : 0);
const endOf = (span: Span | undefined, extent: number): number => (span ? Math.min(span[1], extent) : extent);

/** The box spans all later axes, so along this one its elements follow each other in the data. */
function lastCutAxis({ shape }: View<Storage>, box: Span[]): number {
  let axis = shape.length - 1;
  while (axis > 0 && startOf(box[axis]) === 0 && endOf(box[axis], shape[axis]) === shape[axis]) axis--;
  return axis;
}

/** Runs shorter than this are copied by a loop, which is quicker than making a subarray. */
const SHORT_RUN = 48;

function copy(from: Storage, start: number, to: Storage, at: number, length: number): void {
  if (length >= SHORT_RUN) to.set(from.subarray(start, start + length), at);
  else for (let index = 0; index < length; index++) to[at + index] = from[start + index];
}

class Tape {
  private values = new Float64Array(1024);
  private top = 0;
  private readonly kept: AnyArray[] = [];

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
  save(array: AnyArray, ...box: Span[]): void {
    const bottom = this.top;
    if (ArrayBuffer.isView(array)) this.saveRun(array, startOf(box[0]), endOf(box[0], array.length));
    else this.saveBox(array, box, lastCutAxis(array, box), 0, 0);
    this.push(bottom);
  }

  restore(array: AnyArray): void {
    const data = dataOf(array);
    const bottom = this.pop();
    while (this.top > bottom) {
      // `| 0` keeps the subscripts, and `top`, in integer arithmetic.
      const length = this.pop() | 0;
      const position = this.pop() | 0;
      copy(this.values, (this.top -= length), data, position, length);
    }
  }

  /** Holds on to a work array, uncopied, for `takeBack`. */
  keep(array: AnyArray): void {
    this.kept.push(array);
  }

  takeBack<T extends AnyArray>(): T {
    return this.kept.pop() as T;
  }

  /** Walks the axes from `axis` to `last`, in the part of the array that begins at `position`. */
  private saveBox(view: View<Storage>, box: Span[], last: number, axis: number, position: number): void {
    const stride = view.stride[axis];
    const start = position + stride * startOf(box[axis]);
    const end = position + stride * endOf(box[axis], view.shape[axis]);
    if (axis === last) this.saveRun(view.data, start, end);
    else for (let next = start; next < end; next += stride) this.saveBox(view, box, last, axis + 1, next);
  }

  /** Leaves the elements from `start` up to `end`, then their position and their count. */
  private saveRun(data: Storage, start: number, end: number): void {
    const length = end - start;
    if (!(length > 0)) return;
    this.makeRoom(length);
    copy(data, start, this.values, this.top, length);
    this.top += length;
    this.push(start);
    this.push(length);
  }

  private makeRoom(count: number): void {
    if (this.top + count <= this.values.length) return;
    const larger = new Float64Array(Math.max(2 * this.values.length, this.top + count));
    larger.set(this.values);
    this.values = larger;
  }
}

export const tape = new Tape();
