/** The compiler as the drivers use it, which is more than index.ts promises to users. Import this lazily: it is large. */
export { compile } from "./compile.js";
export { refuse, SubsetError } from "./diagnostics.js";
export { commonFolder } from "./emit/modules.js";
export { explain } from "./explain.js";
export { refuseAt } from "./frontend/sites.js";
export { unwrap } from "./frontend/syntax.js";
export { generateFiles, resolveInputs, type GenerateOptions } from "./generate.js";
export type { Routine } from "./ir/nodes.js";
export { loadRoutines } from "./load.js";
export { OutputError, staleFiles, writeFiles } from "./output.js";
export { Capture } from "./verify/capture.js";
export { Coverage } from "./verify/coverage.js";
export { verify, type VerifyOptions } from "./verify/files.js";
export { Locator } from "./verify/locate.js";
export { readEntries, type Built } from "./verify/program.js";
export { requireRules, routinesOf, testCalls } from "./verify/routines.js";
