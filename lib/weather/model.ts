/** A run as the library's user sees it. weather.d.ts describes each method. */
import { z } from "zod";
import { asOperator } from "../../drivers/algebra/functional.js";
import { compose } from "../../drivers/algebra/operator.js";
import { Vector } from "../../drivers/algebra/vector.js";
import { loadCovariance } from "../../drivers/assimilation/background/covariance.js";
import { reportsTerm } from "../../drivers/assimilation/cost/reports-term.js";
import { nextCycle, windowOf } from "../../drivers/assimilation/cycles.js";
import { readObservations } from "../../drivers/assimilation/observations/files/read.js";
import type { Observation } from "../../drivers/assimilation/observations/observation.js";
import { Observer } from "../../drivers/assimilation/observations/observer.js";
import { loadOperators } from "../../drivers/assimilation/observations/operators.js";
import { analyse } from "../../drivers/assimilation/pose.js";
import { divideAmongCycles } from "../../drivers/assimilation/selection.js";
import type { Field } from "../../drivers/cases/case.js";
import { mapField } from "../../drivers/cases/fields.js";
import { parsePlace } from "../../drivers/cases/places/parse.js";
import { InputError } from "../../drivers/common/errors.js";
import { writeNetcdf } from "../../drivers/formats/netcdf/writer.js";
import { copyFields, readStored } from "../../drivers/formats/stored-fields.js";
import { readControlFile, writeControlFile } from "../../drivers/simulation/control-file.js";
import { LATER_CYCLE, startOfLaterCycle } from "../../drivers/simulation/later-case.js";
import { builtInMeasure } from "../../drivers/simulation/responses/built-in.js";
import { energyNorm } from "../../drivers/simulation/responses/energy-norm.js";
import { chosenRegion } from "../../drivers/simulation/responses/energy-region.js";
import { FORECAST_SETTINGS, openRun, requireBoundaries, stepsWithin, type Run } from "../../drivers/simulation/run.js";
import { forecastTo, SampledRun } from "../../drivers/simulation/sampler.js";
import { spell } from "../../drivers/simulation/settings/unavailable.js";
import type { Model, ModelOptions, ObservationTerm } from "../weather.js";
import * as is from "./options.js";
import { analysisOf } from "./solvers.js";

const text = z.string().optional();
const minutes = z.number().min(0);
const settingValue = z.union([z.number(), z.boolean(), z.string(), z.array(z.union([z.number(), z.string()]))]);
const observations = z.array(
  z.looseObject({
    kind: z.string(),
    platform: z.string(),
    station: z.string(),
    date: z.date(),
    latitude: z.number(),
    longitude: z.number(),
  }),
);

export async function openModel(given?: ModelOptions): Promise<Model> {
  const { set, ...options } = is.optionsOf("openModel", given, {
    case: text,
    namelist: text,
    set: z.record(z.string(), settingValue).default({}),
    initial: text,
    backend: z.enum(["native", "js"]).default("native"),
    threads: is.count.optional(),
  });
  // A negative time marks an unused slot, which is how a namelist gives an empty list.
  const assignments = Object.entries(set).map(
    ([name, value]) => `${name}=${spell(value) || (Array.isArray(value) && name.startsWith("OBSTIME") ? -1 : "''")}`,
  );
  const run = await openRun({ ...options, set: assignments }, { OBSTIME: [] }, FORECAST_SETTINGS);
  const { initial } = options;
  const control = initial === undefined ? run.model.control : await readControlFile(initial, run);
  return modelOf(run, control, (await startOfLaterCycle(initial)) !== undefined);
}

/** `startsLate` is for a run that starts after its case does, which its files must say. */
function modelOf(run: Run, control: Vector, startsLate: boolean): Model {
  const { model, weatherCase, settings } = run;
  const { domain, timeStep, outputLayout, controlLayout } = model;
  const stepsOf = (caller: string, when: unknown): number =>
    stepsWithin(model, "minutes", is.optionsOf(caller, when, { minutes }).minutes);
  const copyOf = (field: Field): Field => mapField(field, (value) => value);

  return {
    start: new Date(weatherCase.start),
    timeStep,
    backend: model.backend,
    grid: {
      latitudeCross: copyOf(domain.latitudeCross),
      longitudeCross: copyOf(domain.longitudeCross),
      latitudeDot: copyOf(domain.latitudeDot),
      longitudeDot: copyOf(domain.longitudeDot),
      terrain: copyOf(domain.terrain),
      sigma: domain.sigma.slice(),
      spacing: domain.spacing,
    },
    control: () => control.copy(),
    forecast: (when) => forecastTo(model, stepsOf("forecast", when)),

    response(what) {
      const { name, point, box, ...when } = is.optionsOf("response", what, {
        name: z.string(),
        point: text,
        box: text,
        minutes,
      });
      if (point !== undefined && box !== undefined) throw new InputError("response: give a point or a box, not both");
      const place = point === undefined ? parsePlace("box", box) : parsePlace("point", point);
      const measure = builtInMeasure(model, name.toUpperCase(), place);
      if (measure.referenceFields.length > 0)
        throw new InputError(`response: ${name} needs other fields to compare with: use energy()`);
      return compose(asOperator(measure.against(), outputLayout), forecastTo(model, stepsOf("response", when)));
    },

    energy: (where) => energyNorm(model, chosenRegion(domain, "box", is.optionsOf("energy", where, { box: text }).box)),

    async background(source) {
      const { squareRoot, draw } = loadCovariance(
        run,
        is.optionsOf("background", source, { covariance: text }).covariance,
      );
      return { squareRoot, draw: (seed) => draw(is.optionsOf("draw", { seed }, { seed: z.number().int() }).seed) };
    },

    async observe(places) {
      is.optionsOf("observe", { observations: places }, { observations });
      const observer = new Observer(
        run,
        places.map((place) => ({ ...place, value: 0 })),
        await loadOperators(run),
      );
      for (const [n, reason] of observer.unplaced)
        throw new InputError(`observe: observation ${n} cannot be simulated: ${reason}`);
      return new SampledRun(model, observer);
    },

    async observations(source, options): Promise<ObservationTerm> {
      const { method, background } = is.optionsOf("observations", options, {
        method: z.enum(["3dvar", "4dvar"]).default("4dvar"),
        background: is.vector.default(control),
      });
      const files = z.array(z.string()).min(1).safeParse(source).data;
      if (!files) is.optionsOf("observations", { source }, { source: observations });
      const reading = files ? readObservations(files) : { observations: source as Observation[], rejected: [] };
      const single = { ...run, settings: { ...settings, CYCLES: 1 } };
      const window = windowOf(single, method);
      const [share] = divideAmongCycles(single, method, window, reading);
      const term = reportsTerm(run, { ...share, operators: await loadOperators(run) }, { method, window }, background);
      return { ...term, accepted: term.screening.accepted, rejected: term.screening.rejected };
    },

    analyse(problem) {
      const request = is.optionsOf("analyse", problem, {
        terms: is.terms,
        background: is.vector.default(control),
        covariance: text,
      });
      if (request.covariance !== undefined && !settings.BG_TERM)
        throw new InputError("analyse: BG_TERM = F leaves no use for covariance");
      return analysisOf(analyse(run, { ...request, method: "4dvar" }));
    },

    advance(analysis: Vector, when) {
      const steps = stepsOf("advance", when);
      requireBoundaries(model, "A model that starts at that time", steps + 1);
      const next = nextCycle(run, analysis, steps);
      return modelOf(next.run, next.background, startsLate || steps > 0);
    },

    async read(path, when) {
      const time = is.optionsOf("read", when, { minutes: minutes.optional() }).minutes;
      if (time === undefined) return readControlFile(path, run);
      const vector = new Vector(outputLayout).map(() => NaN);
      copyFields(path, (await readStored(path, weatherCase, [60 * time])).times[0].fields, vector, []);
      return vector;
    },

    async write(path, vector: Vector, options) {
      const { gradientOf, ...when } = is.optionsOf("write", options, {
        minutes: minutes.default(0),
        gradientOf: z.object({ name: z.string(), units: z.string() }).optional(),
      });
      const heading = {
        title: gradientOf ? "MM5 gradient" : "MM5 state",
        gradientOf,
        attributes: startsLate ? LATER_CYCLE : {},
      };
      if (vector.layout.names.every((name) => outputLayout.has(name))) {
        return writeNetcdf(
          path,
          weatherCase,
          { seconds: 60 * when.minutes, fields: vector.to(outputLayout).fields(vector.layout) },
          heading,
        );
      }
      controlLayout.require(vector.layout);
      if (when.minutes > 0) throw new InputError("write: a control is of the start, and takes no minutes");
      return writeControlFile(path, run, vector, { ...heading, boundaries: true, parameters: true });
    },
  };
}
