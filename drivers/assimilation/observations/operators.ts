/** The operator of each kind: the built-in ones, and those of `--operator` and `--channels`. */
import { Operator } from "../../../model/observations/operator.js";
import type { Batch, Scene, Sites } from "../../../model/observations/site.js";
import type { Weather } from "../../../model/responses/records.js";
import { channelTable, loadChannels, type Channel } from "./channels.js";
import type { KindName } from "./kinds.js";
import type { ObservedRun } from "./scene.js";

export interface OperatorOptions {
  operator?: string[];
  channels?: string;
}

type Where = [scene: Scene, sites: Sites, batch: Batch];
type Linear = (weather9: Weather, weather: Weather, values9: Float64Array, values: Float64Array, ...at: Where) => void;

/** The generated M, L and A of one kind's operator, on a batch. */
export interface BatchOperator {
  simulate(weather: Weather, values: Float64Array, ...at: Where): void;
  tangent: Linear;
  adjoint: Linear;
}

/** They serve any run on the same back end. */
export interface Operators {
  byKind: Map<string, BatchOperator>;
  channels: Channel[];
  /** The files of the users' operators, by their kinds. */
  users: Map<string, string>;
  /** Every file that was read. */
  sources: string[];
}

const OPERATORS: Record<KindName, Operator> = {
  u: Operator.EastwardWind,
  v: Operator.NorthwardWind,
  temperature: Operator.Temperature,
  mixingRatio: Operator.MixingRatio,
  specificHumidity: Operator.SpecificHumidity,
  relativeHumidity: Operator.RelativeHumidity,
  dewPoint: Operator.DewPoint,
  pressure: Operator.Pressure,
  height: Operator.Height,
  surfacePressure: Operator.Pressure,
  seaLevelPressure: Operator.Pressure,
  altimeter: Operator.Altimeter,
  precipitableWater: Operator.PrecipitableWater,
  refractivity: Operator.Refractivity,
  brightnessTemperature: Operator.BrightnessTemperature,
  radialVelocity: Operator.RadialVelocity,
  reflectivity: Operator.Reflectivity,
  rainfall: Operator.RainSoFar,
};

export async function loadOperators(run: ObservedRun, options: OperatorOptions = {}): Promise<Operators> {
  const channels = loadChannels(options.channels);
  const table = channelTable(channels);
  const { kernels } = run.model.generated;
  const byKind = new Map<string, BatchOperator>();
  for (const [kind, operator] of Object.entries(OPERATORS)) {
    byKind.set(kind, {
      simulate: (...values) => kernels.Mobserve(...values, operator, table),
      tangent: (...values) => kernels.Lobserve(...values, operator, table),
      adjoint: (...values) => kernels.Aobserve(...values, operator, table),
    });
  }

  const users = new Map<string, string>();
  const sources = options.channels === undefined ? [] : [options.channels];
  for (const file of options.operator ?? []) {
    const { loadUserOperator } = await import("./user-operator.js");
    const { name, operator, files } = await loadUserOperator(file, run, users);
    byKind.set(name, operator);
    users.set(name, file);
    sources.push(...files);
  }
  return { byKind, channels, users, sources };
}
