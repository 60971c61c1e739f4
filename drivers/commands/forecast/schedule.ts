/** When things happen in a forecast. As in MM5, a time that falls between steps is met at the first step after it. */
import { clamp } from "../../common/numbers.js";
import type { Settings } from "../../simulation/settings/settings.js";

/** Ratios closer than this to a whole number are that number but for rounding. */
const ROUNDING = 1e-7;

export class Schedule {
  /** The length of the run. It stops short of TIMAX only if the boundaries end within the last step. */
  readonly steps: number;

  constructor(
    private readonly settings: Settings,
    maxSteps: number,
  ) {
    this.steps = clamp(this.stepAt(settings.TIMAX), 1, maxSteps);
  }

  stepAt(minutes: number): number {
    return Math.max(Math.ceil((60 * minutes) / this.settings.TISTEP - ROUNDING), 0);
  }

  /** Whether this is the first step at or after a multiple of the interval, or the run's last. */
  isDue(step: number, minutes: number): boolean {
    return step === this.steps || this.intervalsBy(step, minutes) > this.intervalsBy(step - 1, minutes);
  }

  /** The number of the file that takes this step's output: 0 for the start, then one for each BUFFRQ. */
  fileNumber(step: number): number | undefined {
    const { BUFFRQ, TAPFRQ } = this.settings;
    if (BUFFRQ < TAPFRQ) return undefined;
    return step === 0 ? 0 : 1 + this.intervalsBy(step - 1, BUFFRQ);
  }

  private intervalsBy(step: number, minutes: number): number {
    return Math.floor((step * this.settings.TISTEP) / (60 * minutes) + ROUNDING);
  }
}
