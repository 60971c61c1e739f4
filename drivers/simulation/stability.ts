/** Ends a run that has become unstable, and explains it. */
import type { Vector } from "../algebra/vector.js";
import { formatPlace, placeOf } from "../cases/places/located.js";
import { formatDuration } from "../common/dates.js";
import { RunError } from "../common/errors.js";
import { CourantMeter, type CourantNumbers } from "./courant.js";
import type { Model } from "./model.js";
import { roundTimeStep, usualTimeStep } from "./time-step.js";

/** A suggested step keeps the starting flow's Courant numbers below the first, which leaves it room to strengthen. */
const SAFE_FOR_FLOW = 0.6;
const SAFE_FOR_SOUND = 0.8;

/** Courant numbers are measured only now and then while they are below CALM and no wind has grown by SURGE. */
const CALM = 0.6;
const SURGE = 1.2;
const MOST_STEPS_UNMEASURED = 20;
const WINDS = ["U", "V", "W"];

export interface Reading {
  step: number;
  seconds: number;
  courant: CourantNumbers;
}

export interface Instability {
  /** When the run stopped, and the value that stopped it. */
  step: number;
  seconds: number;
  fault: string;
  /** The step since which the CFL limit has been broken; or, if it held, the last reading before the end. */
  onset: Reading;
  limitBroken: boolean;
  suggestedTimeStep: number;
}

/** A run has met a value that no atmosphere could hold. */
export class UnphysicalError extends RunError {}

export class InstabilityError extends UnphysicalError {
  constructor(readonly instability: Instability) {
    super(explain(instability));
  }
}

/** Throws an `UnphysicalError` at the first state that it is shown with such a value. */
export class StabilityWatch {
  private readonly meter: CourantMeter;
  private first?: Reading;
  private latest?: Reading;
  /** A brief, local excess often passes without harm, so it is remembered only for as long as it lasts. */
  breach?: Reading;
  /** The strongest of each wind at the latest reading. */
  private measuredWinds: number[] = [];

  constructor(private readonly model: Pick<Model, "domain" | "timeStep" | "fieldLayout">) {
    this.meter = new CourantMeter(model.domain, model);
  }

  /** Returns the Courant numbers, if it measured them. */
  inspect(step: number, fields: Vector): Reading | undefined {
    if (step === 0) this.first = this.latest = this.breach = undefined;
    const { fault, winds } = this.survey(fields);
    if (fault && step === 0) throw new UnphysicalError(`The initial state is not physical: ${fault}.`);
    if (!fault && this.isCalm(step, winds)) return undefined;

    this.measuredWinds = winds;
    const seconds = step * this.model.timeStep;
    const reading = { step, seconds, courant: this.meter.measure(fields) };
    this.first ??= reading;
    if (fault) {
      const breach = this.breach ?? (breaksLimit(reading) ? reading : undefined);
      throw new InstabilityError({
        step,
        seconds,
        fault,
        onset: breach ?? this.latest ?? reading,
        limitBroken: breach !== undefined,
        suggestedTimeStep: this.saferStep(this.first),
      });
    }
    this.breach = breaksLimit(reading) ? (this.breach ?? reading) : undefined;
    return (this.latest = reading);
  }

  private survey(fields: Vector): { fault?: string; winds: number[] } {
    const winds: number[] = [];
    for (const { name, shape, units, variable } of this.model.fieldLayout.parts) {
      const [low, high] = variable!.plausible;
      const values = fields.values(name);
      const at = farthestFrom((low + high) / 2, values);
      if (!(values[at] >= low && values[at] <= high)) {
        const place = formatPlace(placeOf(this.model.domain, shape, at));
        return { fault: `${name} is ${values[at].toPrecision(3)} ${units} at ${place}`, winds };
      }
      if (WINDS.includes(name)) winds.push(Math.abs(values[at]));
    }
    return { winds };
  }

  private isCalm(step: number, winds: number[]): boolean {
    const { latest } = this;
    if (!latest || this.breach || step - latest.step >= MOST_STEPS_UNMEASURED) return false;
    const { advective, vertical } = latest.courant;
    return (
      Math.max(advective.value, vertical.value) < CALM &&
      winds.every((wind, n) => wind <= SURGE * this.measuredWinds[n])
    );
  }

  /** It goes by the first reading, as the later ones measure the instability more than the weather. */
  private saferStep({ courant: { advective, vertical, acoustic } }: Reading): number {
    const { timeStep } = this.model;
    const forFlow = (timeStep * SAFE_FOR_FLOW) / Math.max(advective.value, vertical.value);
    // A short step is never longer than half of Δt.
    const forSound = (2 * this.meter.shortStep * SAFE_FOR_SOUND) / acoustic.value;
    const usual = usualTimeStep(this.model.domain.spacing);
    // A step near the one that failed would only fail later.
    const longest = Math.min(usual, timeStep / 2, forFlow, forSound);
    return roundTimeStep(longest > 0 ? longest : timeStep / 2);
  }
}

/** The index of the value farthest from `centre`, or of the first NaN. */
function farthestFrom(centre: number, values: Float64Array): number {
  let farthest = 0;
  let distance = 0;
  for (let at = 0; at < values.length; at++) {
    if (Math.abs(values[at] - centre) <= distance) continue;
    if (Number.isNaN(values[at])) return at;
    distance = Math.abs(values[at] - centre);
    farthest = at;
  }
  return farthest;
}

function breaksLimit({ courant: { advective, vertical, acoustic } }: Reading): boolean {
  return advective.value > 1 || vertical.value > 1 || acoustic.value > 1;
}

export function formatReading({ step, seconds, courant }: Reading): string {
  const lines = (["advective", "vertical", "acoustic"] as const).map(
    (kind) => `  ${kind.padEnd(9)} ${courant[kind].value.toFixed(2)} at ${formatPlace(courant[kind])}`,
  );
  return [`step ${step} (${formatDuration(seconds)}), where the largest Courant numbers were`, ...lines].join("\n");
}

function explain({ step, seconds, fault, onset, limitBroken, suggestedTimeStep }: Instability): string {
  return [
    `The model became unstable at step ${step} (${formatDuration(seconds)}): ${fault}.`,
    `The CFL limit of 1 ${limitBroken ? "broke" : "still held"} at ${formatReading(onset)}`,
    `Try a shorter time step: --set TISTEP=${suggestedTimeStep}`,
  ].join("\n");
}
