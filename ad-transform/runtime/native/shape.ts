/** The room for each array's shape in the frame of a native call. */
export const SHAPE_LENGTH = 5;

/** A dense array's shape as runtime.h describes it. */
export function nativeShape(extents: readonly number[]): number[] {
  return extents.length === 3 ? [...extents, extents[1] * extents[2], extents[2]] : extents.slice(0, SHAPE_LENGTH);
}
