/** Finds the routine in which a tangent and an adjoint part ways, by the dot-product test alone, which is quick. */
import { calleesOf } from "../emit/modules.js";
import type { Routine } from "../ir/nodes.js";
import { identityOf } from "../optimize/instrument.js";
import { callAsFunction } from "./call-subject.js";
import { Capture } from "./capture.js";
import { dotProductTest } from "./dot-product.js";
import { build, type Built } from "./program.js";
import { refusalOf, routinesOf, runnerOn } from "./routines.js";
import type { Values } from "./values.js";

/** A fault on a branch shows in only some calls, so this many are tried before a routine is cleared. */
const CALLS_TRIED = 24;

export class Locator {
  private constructor(
    private readonly entries: Routine[],
    private readonly routines: Routine[],
    readonly capture: Capture,
    private readonly built: Built,
  ) {}

  /** `instrument` is a pass over each form. */
  static async of(entries: Routine[], instrument?: (routine: Routine) => Routine): Promise<Locator> {
    const routines = routinesOf(entries).filter((routine) => !refusalOf(routine));
    const built = await build(routines, { backend: "js", instrument });
    return new Locator(entries, routines, await Capture.of(entries, routines), built);
  }

  /** Goes down from the entry points, as far as a routine that fails in `run`, though none of its callees does. */
  innermostIn(run: () => void): Routine | undefined {
    let innermost: Routine | undefined;
    for (let suspects = this.testable(this.entries); suspects.length > 0;) {
      const samples = [...this.capture.samplesIn(run, suspects, CALLS_TRIED)];
      let failing: Routine | undefined;
      for (let n = 0; n < CALLS_TRIED && !failing; n++) {
        [failing] = samples.find(([routine, calls]) => calls[n] && this.fails(routine, calls[n])) ?? [];
      }
      if (!failing) break;
      innermost = failing;
      suspects = this.testable([...calleesOf(failing)]).filter((each) => each !== failing);
    }
    return innermost;
  }

  /** A routine that cannot be differentiated by itself gives way to its callees. */
  private testable(some: Routine[]): Routine[] {
    return some.flatMap((routine) => {
      const own = this.routines.find((each) => identityOf(each) === identityOf(routine));
      return own ? [own] : this.testable([...calleesOf(routine)]);
    });
  }

  private fails(routine: Routine, given: Values): boolean {
    const subject = callAsFunction(routine, given, runnerOn(this.built, this.routines.indexOf(routine)));
    return !dotProductTest(subject, { together: true })[0].passed;
  }
}
