/** As much of an `ndarray` view as generated code uses. Inside an entry point every view is dense, from offset 0. */
export interface View<Data> {
  data: Data;
  shape: number[];
  stride: number[];
  offset: number;
}

export type Storage = Float64Array | Int32Array;
export type Field = View<Float64Array>;
export type IntegerField = View<Int32Array>;
export type AnyArray = Storage | View<Storage>;

export const sizeOf = (shape: readonly number[]): number => shape.reduce((size, extent) => size * extent, 1);

/** A view in which the last subscript runs fastest. */
export function denseView<Data>(data: Data, shape: number[]): View<Data> {
  const stride = shape.slice();
  for (let axis = shape.length - 1, size = 1; axis >= 0; size *= shape[axis--]) stride[axis] = size;
  return { data, shape, stride, offset: 0 };
}

export const dataOf = (array: AnyArray): Storage => (ArrayBuffer.isView(array) ? array : array.data);

export const viewOf = (array: AnyArray): View<Storage> => ("shape" in array ? array : denseView(array, [array.length]));

/** Visits the positions in `data` of all elements, the last subscript running fastest. */
export function forEachPosition({ shape, stride, offset }: View<Storage>, visit: (position: number) => void): void {
  const walk = (axis: number, start: number): void => {
    if (axis === shape.length) return visit(start);
    for (let index = 0; index < shape[axis]; index++) walk(axis + 1, start + index * stride[axis]);
  };
  walk(0, offset);
}
