/** The checks of a derivative, as the drivers use them. Importing this does not load the compiler. */
export { describeSite } from "../diagnostics.js";
export type { Site } from "../ir/nodes.js";
export type { Path } from "./coverage.js";
export { cacheFolder } from "../runtime/native/build.js";
export { dotProductTest, REQUIRED_DIGITS, type DotProductResult } from "./dot-product.js";
export { examine } from "./examine.js";
export type { Cause, Findings, Flip, Verdict } from "./findings.js";
export type { Source } from "./inquiry.js";
export { gaussian, seededRandom, type Random } from "./random.js";
export type { RoutineOptions, TestedRoutine, Verification } from "./routines.js";
export type { Part, Subject } from "./subject.js";
export { TAYLOR_TOLERANCE, taylorTest, type TaylorResult, type TaylorRow } from "./taylor.js";
