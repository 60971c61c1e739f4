/** What a printer asks of the C file that it prints into. The file declares or defines whatever it is asked to name. */
import type { LaneRegion } from "../../analysis/lanes.js";
import type { For, Operation, Routine, Variable } from "../../ir/nodes.js";
import type { Names } from "../names.js";
import type { Slice } from "./slices.js";

export interface UnitScope {
  /** The arrays that may be the user's own. */
  readonly outside: ReadonlySet<Variable>;
  symbolToCall(routine: Routine, chained: boolean): string;
  /** The symbol of the routine as vector code. */
  variantOf(routine: Routine, region: LaneRegion): string;
  defineSlice(slice: Slice): string;
  table(variable: Variable): string;
  /** The loop as vector code, unless it must stay scalar. */
  vectorCode(loop: For, routine: Routine, names: Names): string[] | undefined;
  /** A string literal that says where the operation stands in the source. */
  siteText(node: Operation): string;
}
