/** All that generated TypeScript imports. */
export { arena } from "./arena.js";
export { checkArguments, throughCopies } from "./arguments.js";
export type { Field, IntegerField } from "./field.js";
export { checkpointStride, inRange, meanOfChosen, notNaN, over, times, whole } from "./functions.js";
export { fixLayouts } from "./layouts.js";
export type { Signature } from "./signature.js";
export { tape } from "./tape.js";
export { witness } from "./witness.js";
