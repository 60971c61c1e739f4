/** Input past these limits is refused, so that the compiler's time and stack stay bounded. */
export const LIMITS = {
  fileBytes: 4_000_000,
  /** Levels of the syntax tree: each operator of a long sum is one, and each block about two. */
  nesting: 300,
  loopNesting: 16,
  callNesting: 64,
  /** Scalars and arrays in one parameter or one module constant, and names in one list. */
  recordFields: 2000,
  /** Statements in one function, with its fall-through cases, loops over names and array builders written out. */
  statements: 50_000,
  tableValues: 1_000_000,
  rank: 4,
  /** Listed for one file. Later ones mostly follow from the first. */
  syntaxErrors: 5,
};
