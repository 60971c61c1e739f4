import { InputError } from "../errors.js";
import type { Case } from "./case.js";

export function idealisedStorm(
  options: Partial<{ ny: number; nx: number; nz: number; spacing: number; hours: number; start: Date }> = {},
): Case {
  void options;
  throw new InputError("the idealised storm is not built yet; give a case folder");
}
