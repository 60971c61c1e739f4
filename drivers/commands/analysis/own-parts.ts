import type { Part } from "../../algebra/layout.js";
import type { Run } from "../../simulation/run.js";

/** The parts of a control, besides the initial fields, that need not be the case's. Its files must hold them. */
export type OwnParts = Record<"boundaries" | "parameters", boolean>;

export function ownPartsOf({ model, settings }: Run, guess: Float64Array): OwnParts {
  const isChanged = (kind: Part["kind"]): boolean =>
    model.controlLayout
      .ofKind(kind)
      .some(({ offset, size }) =>
        guess.subarray(offset, offset + size).some((value, i) => value !== model.control[offset + i]),
      );
  return {
    boundaries: settings.ADJUST_BDY || isChanged("boundary"),
    parameters: settings.ESTIMATE.length > 0 || isChanged("parameter"),
  };
}
