/**
 * `mm5ad singular-vectors`: the perturbations that gain the most energy in a target region. With M the tangent-linear
 * model, E the energy norm in the target and S its inverse square root in the source, they are S v for the eigenvectors
 * v of Sᵀ Mᵀ E M S, whose eigenvalues are σ².
 */
import { gaussian, seededRandom } from "../../../ad-transform/verify/index.js";
import { leadingEigenpairs, type RitzValue } from "../../algebra/lanczos.js";
import { compose, transpose, type LinearOperator } from "../../algebra/operator.js";
import { Vector } from "../../algebra/vector.js";
import { formatDuration } from "../../common/dates.js";
import { InputError, RunError } from "../../common/errors.js";
import { progress } from "../../common/progress.js";
import { createNetcdf } from "../../formats/netcdf/writer.js";
import { energyNorm, energyScaling } from "../../simulation/responses/energy-norm.js";
import { chosenRegion, formatRegion, outlineOf } from "../../simulation/responses/energy-region.js";
import { FORECAST_SETTINGS, openRun, stepsWithin, type Run } from "../../simulation/run.js";
import { forecastTo } from "../../simulation/sampler.js";
import { runCommand, type CommandOptions } from "../run/command-run.js";
import { startingControl } from "../run/starting-control.js";
import { formatTable } from "../run/terminal.js";
import { evolutionOf, type Evolution, type SingularValue } from "./evolution.js";
import { growthTable, singularVectorsReport } from "./report.js";

/** Minutes. */
const DEFAULT_TIMAX = 720;
/** How far the leading vector's growth in the nonlinear model may be from its singular value, at the best amplitude. */
const AGREEMENT = 0.05;
const SEED = 1;

export interface SingularVectorsOptions extends CommandOptions {
  target?: string;
  source?: string;
  initial?: string;
  count: number;
  iterations: number;
  tolerance: number;
}

export async function singularVectors(options: SingularVectorsOptions): Promise<void> {
  if (options.iterations < options.count) {
    throw new InputError(`--count ${options.count} needs at least as many --iterations, not ${options.iterations}.`);
  }
  const run = await openRun(options, { TIMAX: DEFAULT_TIMAX }, FORECAST_SETTINGS);
  const { model, settings, weatherCase } = run;
  if (settings.IFREST) throw new InputError("IFREST = T is for forecasts. Use --set IFREST=F.");
  const steps = stepsWithin(model, "TIMAX", settings.TIMAX);
  const source = chosenRegion(weatherCase.domain, "--source", options.source);
  const target = chosenRegion(weatherCase.domain, "--target", options.target);
  const { control, file } = await startingControl(run, options.initial);
  const forecast = forecastTo(model, steps, model.outputLayout, { ...options, parameters: "fixed" });
  forecast.window.reserve();

  await runCommand(run, {
    command: "singular-vectors",
    title: "Singular vectors",
    files: /^SV\.\d+\.nc$/,
    async perform(folder) {
      folder.summarise({ initial: file, steps, source: formatRegion(source), target: formatRegion(target) });
      const scaling = energyScaling(model, source);
      const propagator = compose(forecast.linearise(control), scaling);
      const growth = compose(transpose(propagator), energyNorm(model, target), propagator);
      const { pairs, converged, convergence } = solve(growth, noiseWithin(scaling), options);
      forecast.window.close();

      const vectors = pairs.map(({ value, vector }) =>
        evolutionOf(model, control, steps, target, Math.sqrt(value), scaling.apply(vector)),
      );
      for (const [n, vector] of vectors.entries()) await writeVector(folder.file(fileName(n)), run, vector, n);
      const span = formatDuration(steps * model.timeStep);
      console.log(`Growth in ${span}, and in the nonlinear model at each amplitude (m/s or K):`);
      console.log(formatTable(growthTable(vectors)));
      const outlines = [outlineOf(target, "target")];
      return {
        summary: {
          singularValues: vectors.map(({ value }) => value),
          converged,
          vectors: vectors.map(({ trials }, n) => ({ file: fileName(n), ...estimateOf(pairs[n]), nonlinear: trials })),
          iterations: convergence,
        },
        report: singularVectorsReport(weatherCase.domain, { vectors, convergence, outlines, ...options }),
        failure: converged ? disagreement(vectors[0]) : unconverged(options, convergence),
      };
    },
  }).finally(() => forecast.window.close());
}

const fileName = (n: number): string => `SV.${String(n + 1).padStart(4, "0")}.nc`;

const estimateOf = ({ value, residual }: RitzValue): SingularValue => ({
  value: Math.sqrt(Math.max(value, 0)),
  residual: residual / Math.abs(value),
});

/** Noise where the source lets a perturbation be, and zero elsewhere. */
function noiseWithin(scaling: LinearOperator): Vector {
  const random = seededRandom(SEED);
  return scaling.transpose(new Vector(scaling.range).map(() => 1)).map((weight) => (weight > 0 ? gaussian(random) : 0));
}

function solve(
  growth: LinearOperator,
  start: Vector,
  { count, iterations, tolerance }: SingularVectorsOptions,
): ReturnType<typeof leadingEigenpairs> & { convergence: SingularValue[][] } {
  const convergence: SingularValue[][] = [];
  const solution = leadingEigenpairs(growth, start, count, {
    maxIterations: iterations,
    tolerance,
    afterStep(lanczos) {
      const estimates = lanczos.ritzValues().slice(0, count).map(estimateOf);
      convergence.push(estimates);
      const worst = Math.max(...estimates.map(({ residual }) => residual));
      const values = estimates.map(({ value }) => value.toPrecision(5)).join(", ");
      progress(`Iteration ${lanczos.iterations}: ${values}; residual ${worst.toExponential(1)}`);
    },
  });
  const pairs = solution.pairs.filter(({ value }) => value > 0);
  if (pairs.length > 0) return { ...solution, pairs, convergence };
  throw new RunError("No perturbation of the source reaches the target with a finite energy. Try another TIMAX.");
}

async function writeVector(path: string, run: Run, { value, snapshots }: Evolution, n: number): Promise<void> {
  const writer = await createNetcdf(path, run.weatherCase, {
    title: "MM5 singular vector: a perturbation, evolved by the tangent-linear model",
    attributes: { singular_vector: n + 1, singular_value: value },
  });
  for (const { seconds, fields } of snapshots) writer.append(seconds, fields);
  writer.close();
}

function unconverged({ count, iterations, tolerance }: SingularVectorsOptions, convergence: SingularValue[][]): string {
  const found = convergence.at(-1)!.filter(({ residual }) => residual <= tolerance).length;
  const advice = convergence.length < iterations ? "Lower --count, or widen the regions." : "Raise --iterations.";
  return `Only ${found} of ${count} vectors converged in ${convergence.length} iterations. ${advice}`;
}

function disagreement({ trials }: Evolution): string | undefined {
  if (trials.some(({ ratio }) => Math.abs(ratio - 1) <= AGREEMENT)) return undefined;
  return (
    `At no amplitude does the leading vector grow in the nonlinear model to within ${100 * AGREEMENT} % of its ` +
    "singular value. Switches in the moist physics can cause this: try --set ICUPA=1, or a shorter TIMAX."
  );
}
