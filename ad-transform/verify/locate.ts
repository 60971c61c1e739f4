/** Finds the routine in which a tangent and an adjoint part ways, by the dot-product test alone, which is quick. */
import type { Routine } from "../ir/nodes.js";
import { callAsFunction } from "./call-subject.js";
import { dotProductTest } from "./dot-product.js";
import { build, type Built } from "./program.js";
import { innermostOf, refusalOf, runnerOn } from "./routines.js";
import type { Values } from "./values.js";

export class Locator {
  private constructor(
    private readonly routines: Routine[],
    private readonly built: Built,
  ) {}

  /** `instrument` is a pass over each form. */
  static async of(candidates: Routine[], instrument?: (routine: Routine) => Routine): Promise<Locator> {
    const routines = candidates.filter((routine) => !refusalOf(routine));
    return new Locator(routines, await build(routines, { backend: "js", instrument }));
  }

  innermostIn(calls: Map<Routine, Values>): Routine[] {
    const failed = this.routines.filter((routine, index) => {
      const subject = calls.has(routine) && callAsFunction(routine, calls.get(routine)!, runnerOn(this.built, index));
      return subject && !dotProductTest(subject, { together: true })[0].passed;
    });
    return innermostOf(failed);
  }
}
