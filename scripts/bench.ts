/** The benchmark. docs/performance.md gives its method. */
import { Command, Option } from "commander";
import { showProgress } from "../drivers/commands/run/terminal.js";
import { measureAssimilation } from "./bench/assimilation.js";
import { measureBudget } from "./bench/budget.js";
import { measureBuilds } from "./bench/builds.js";
import { measureModel } from "./bench/model.js";
import { report } from "./bench/report.js";
import type { Results } from "./bench/results.js";
import { measureScaling } from "./bench/scaling.js";
import { measureTwin } from "./bench/twin.js";

type Section = keyof Results;

const SECTIONS: { [S in Section]-?: [help: string, measure: () => Results[S] | Promise<Results[S]>] } = {
  model: ["the forward model, tangent linear and adjoint on built-in grids", measureModel],
  twin: ["the whole command of the standard twin experiment", measureTwin],
  builds: ["regenerating and compiling, from cold and after one scheme has changed", measureBuilds],
  scaling: ["time and memory as the grid and the window each grow tenfold", measureScaling],
  budget: ["a long sensitivity under a memory budget", measureBudget],
  kernels: [
    "three gradients outside weather, beside hand-written C and ADOL-C",
    // Only this section needs the compiler, which is slow to load.
    async () => (await import("./bench/gradients.js")).measureGradients(),
  ],
  assimilation: ["incremental against full 4D-Var, and the cost of 100,000 observations", measureAssimilation],
};
const names = Object.keys(SECTIONS) as Section[];

const command = new Command("npm run bench --")
  .description("Measure the chosen sections, or else all of them, and print Markdown tables.")
  .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : 2));
for (const name of names) command.option(`--${name}`, SECTIONS[name][0]);
const JSON_FIELDS = ["case", "backend", "threads", "points", "steps", "forward", "tangent", "adjoint"];
const json = new Option("--json", "the model's section alone, as JSON with times in seconds");
const options = command
  .addOption(json.conflicts(names.filter((name) => name !== "model")))
  .parse()
  .opts();

showProgress();
if (options.json) console.log(JSON.stringify(measureModel(), JSON_FIELDS, 2));
else {
  const chosen = names.filter((name) => options[name]);
  const results: Results = {};
  for (const name of chosen.length > 0 ? chosen : names) {
    try {
      Object.assign(results, { [name]: await SECTIONS[name][1]() });
    } catch (error) {
      console.error(`error: --${name} failed. ${(error as Error).message}`);
      process.exitCode = 1;
    }
  }
  process.stdout.write(await report(results));
}
