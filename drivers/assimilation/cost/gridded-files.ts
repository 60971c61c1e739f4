import { Vector } from "../../algebra/vector.js";
import { formatDuration, formatMinute } from "../../common/dates.js";
import { InputError } from "../../common/errors.js";
import { progress } from "../../common/progress.js";
import { copyFields, readHeldTimes } from "../../formats/stored-fields.js";
import type { Run } from "../../simulation/run.js";
import type { FieldSeries } from "../../simulation/sampler.js";
import type { Plan } from "./plan.js";

/** The fields at each time of the plan, from the first of the files that holds that time. What it lacks is NaN. */
export async function readGriddedObservations(
  paths: string[],
  { model, weatherCase }: Run,
  plan: Plan,
): Promise<FieldSeries> {
  const layout = model.fieldLayout;
  const seconds = plan.times.map((time) => time * model.timeStep);
  const found = new Map<number, Vector>();

  for (const path of paths) {
    const wanted = seconds.filter((time) => !found.has(time));
    const held = await readHeldTimes(path, weatherCase, wanted);
    for (const { seconds: time, fields } of held) {
      const absent = plan.variables.filter((name) => !fields[name]);
      if (absent.length === plan.variables.length) {
        throw new InputError(`${path}: has none of the observed variables (${absent.join(", ")})`);
      }
      const vector = new Vector(layout).map(() => NaN);
      copyFields(path, fields, vector, []);
      found.set(time, vector);
      const lack = absent.length > 0 ? `, which has no ${absent.join(", ")}` : "";
      progress(`Observations at ${formatDuration(time)} from ${path}${lack}`);
    }
    if (held.length === 0) progress(`${path} is not used: it adds no time of OBSTIME.`);
  }

  const missing = seconds.filter((time) => !found.has(time)).map((time) => time / 60);
  if (missing.length > 0) {
    const start = formatMinute(weatherCase.start);
    throw new InputError(
      `OBSTIME: there are no fields for ${missing.join(", ")} min after ${start} in ${paths.join(", ")}.`,
    );
  }
  return new Map(plan.times.map((time, n) => [time, found.get(seconds[n])!]));
}
