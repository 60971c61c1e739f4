import type { Vector } from "../../algebra/vector.js";
import { readGriddedObservations } from "../../assimilation/cost/gridded-files.js";
import type { Gridded } from "../../assimilation/cost/gridded-term.js";
import { planOf } from "../../assimilation/cost/plan.js";
import { loadUserTerms } from "../../assimilation/cost/user-terms.js";
import { windowOf } from "../../assimilation/cycles.js";
import type { Method } from "../../assimilation/method.js";
import { readObservations } from "../../assimilation/observations/files/read.js";
import { loadOperators, type Operators } from "../../assimilation/observations/operators.js";
import type { Request } from "../../assimilation/pose.js";
import { divideAmongCycles, type Share } from "../../assimilation/selection.js";
import { wrongGuess } from "../../assimilation/twin/guess-errors.js";
import { twinObservations } from "../../assimilation/twin/network.js";
import { secondsBetween } from "../../common/dates.js";
import { InputError } from "../../common/errors.js";
import { progress } from "../../common/progress.js";
import { loadCase } from "../../formats/load-case.js";
import { readControlFile } from "../../simulation/control-file.js";
import { startOfLaterCycle } from "../../simulation/later-case.js";
import { stepsTo, variantOf, type Run } from "../../simulation/run.js";
import { ROUNDING, sampleFields, type FieldSeries } from "../../simulation/sampler.js";
import type { Settings } from "../../simulation/settings/settings.js";
import type { AssimilationOptions, ObservationFiles } from "../run/analysis-options.js";

/** The sources of a command's cost terms, through all its cycles: files of reports or of fields, or else a true run. */
export class Inputs {
  private constructor(
    readonly method: Method,
    readonly options: AssimilationOptions,
    /** In steps. */
    readonly window: number,
    private readonly sources: {
      operators: Operators;
      /** The reports of each cycle. */
      shares?: Share[];
      /** Its fields are by their steps from the first cycle's start. */
      gridded?: Gridded;
      /** The times of each cycle's twin and gridded observations. */
      times: Times;
    },
    /** The case's own run from its own start, in a twin experiment. */
    readonly truth?: Run,
  ) {}

  /** Reads and checks the files. */
  static async read(run: Run, method: Method, options: AssimilationOptions, files: ObservationFiles): Promise<Inputs> {
    const { settings, model } = run;
    const hasReports = files.reports.length > 0;
    const usesTimes = method === "4dvar" && !hasReports;
    const window = windowOf(run, method, usesTimes ? lastOf(settings) : undefined);
    const isOnGrid = !hasReports || files.gridded.length > 0;
    // Beside reports, a single analysis takes the fields of all OBSTIME, whatever WINDOW makes of the reports.
    const isBounded = isOnGrid && (settings.CYCLES > 1 || (usesTimes && settings.WINDOW > 0));
    const times = timesOf(run, method, isBounded ? window : Infinity);
    const operators = await loadOperators(run, options);

    const reading = hasReports ? readObservations(files.reports, options) : undefined;
    reading?.notes.forEach((note) => progress(note));
    const shares = reading && divideAmongCycles(run, method, window, reading);
    if (!isOnGrid) return new Inputs(method, options, window, { operators, shares, times });

    // 3D-Var has one time, and so no change between two from which to take the weights.
    const NCEP_WEIGHT = method === "3dvar" && settings.SCLTIM1 + settings.SCLTIM2 === 0 ? 1 : settings.NCEP_WEIGHT;
    const plan = planOf({ model, settings: { ...settings, ...times, NCEP_WEIGHT } });
    const inAllCycles = (steps: number[]): number[] => [
      ...new Set(Array.from({ length: settings.CYCLES }, (_, n) => steps.map((time) => n * window + time)).flat()),
    ];
    const truth = options.observations ? undefined : await trueRun(run);
    const fields = truth
      ? trueFields(truth, run, inAllCycles([0, ...plan.times]))
      : await readGriddedObservations(files.gridded, run, { ...plan, times: inAllCycles(plan.times) });
    return new Inputs(method, options, window, { operators, shares, gridded: { plan, fields }, times }, truth);
  }

  /** For the cycle `index`, counted from 0. The first has no `forecast`, and its background is the user's or the case's. */
  async requestFor(run: Run, index: number, forecast?: Vector): Promise<Request> {
    const { method, options, window, truth } = this;
    const { operators, shares, gridded, times } = this.sources;
    const { model } = run;
    /** Where two windows meet, the earlier has taken the observations. */
    const isNew = (time: number, _: number, all: number[]): boolean => index === 0 || time > 0 || !all.includes(window);
    const isNewMinute = (minutes: number, n: number, all: number[]): boolean =>
      isNew(
        minutes,
        n,
        all.map((each) => Math.round((60 * each) / model.timeStep)),
      );

    const usualTimes = (): number[] => times.OBSTIME.map((minutes) => stepsTo(model, "OBSTIME", minutes));
    const userTerms = options.cost
      ? await loadUserTerms(options.cost, run, times.OBSTIME.length > 0 ? usualTimes() : [0])
      : [];
    const late = userTerms.find((term) => method === "3dvar" && term.times.some((time) => time > 0));
    if (late)
      throw new InputError(
        `The cost term ${late.name} has MINUTES after the start, and 3D-Var does not run the model.`,
      );

    const request: Request = { method, window, covariance: options.covariance, userTerms, background: forecast };
    if (options.initial !== undefined) request.background ??= await readControlFile(options.initial, run);
    if (shares) request.reports = { ...shares[index], operators };
    if (gridded) {
      const { plan } = gridded;
      const held = [...new Set([...(truth ? [0] : []), ...plan.times])];
      const fields = new Map(held.map((time) => [time, gridded.fields.get(index * window + time)!]));
      request.gridded = { plan: { ...plan, times: plan.times.filter(isNew) }, fields };
    }
    if (!truth) return request;

    const [OBSTIME2, OBSTIME3] = [times.OBSTIME2, times.OBSTIME3].map((list) => list.filter(isNewMinute));
    const observations = twinObservations(
      { ...run, settings: { ...run.settings, OBSTIME2, OBSTIME3 } },
      truth,
      operators,
    );
    if (observations.length > 0) request.reports = { observations, operators, areExact: true };
    const steps = Math.max(
      Math.round((60 * lastOf(times)) / model.timeStep),
      ...userTerms.flatMap((term) => term.times),
    );
    request.background ??= wrongGuess(run, steps * model.timeStep);
    return { ...request, window: Math.max(window, steps) };
  }
}

/** In minutes from the start of a cycle. */
type Times = Pick<Settings, (typeof TIMINGS)[number]>;
const TIMINGS = ["OBSTIME", "OBSTIME2", "OBSTIME3"] as const;

const lastOf = (times: Times): number => Math.max(0, ...TIMINGS.flatMap((name) => times[name]));

/** Those of the settings, up to `reach` steps. */
function timesOf({ model, settings }: Run, method: Method, reach: number): Times {
  if (method === "3dvar") return { OBSTIME: [0], OBSTIME2: [], OBSTIME3: [] };
  const [OBSTIME, OBSTIME2, OBSTIME3] = TIMINGS.map((name) => {
    const beyond = settings[name].filter((minutes) => 60 * minutes > (reach + ROUNDING) * model.timeStep);
    if (beyond.length > 0) progress(`${name} = ${beyond.join(", ")} lies beyond WINDOW, and is left out.`);
    return settings[name].filter((minutes) => !beyond.includes(minutes));
  });
  return { OBSTIME, OBSTIME2, OBSTIME3 };
}

/** `--initial` may have moved the run's start to that of a later cycle. */
async function trueRun(run: Run): Promise<Run> {
  const { options } = run;
  if (!(await startOfLaterCycle(options.initial))) return run;
  return variantOf(run, { weatherCase: loadCase(options.case, options) });
}

/** At these steps after the start of `run`. */
function trueFields({ model, weatherCase }: Run, run: Run, times: number[]): FieldSeries {
  const lead = stepsTo(model, "The time of --initial", secondsBetween(weatherCase.start, run.weatherCase.start) / 60);
  const fields = sampleFields(
    model,
    model.control,
    times.map((time) => lead + time),
  );
  return new Map(times.map((time) => [time, fields.get(lead + time)!]));
}
