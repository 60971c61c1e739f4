/** What a program needs to call generated code, beyond the runtime that is copied beside it. It loads no compiler. */
export { ArgumentError } from "./runtime/arguments.js";
export { KernelError } from "./runtime/functions.js";
export { setSlot, valueOfSlot } from "./runtime/signature.js";
