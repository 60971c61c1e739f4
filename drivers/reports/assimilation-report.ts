import type { Domain } from "../cases/case.js";
import { layerOf, windAtCrosses } from "../forecast/diagnostics.js";
import type { NamedFields, Snapshot } from "../formats/output.js";
import type { Layout } from "../model/layout.js";
import { largestMagnitude, rms } from "../runs/fields.js";
import { formatDuration } from "../runs/progress.js";
import { lineChart } from "./chart.js";
import { divergingScale, sequentialScale } from "./colours.js";
import { figure, headlines, section, selector, sideBySide, table } from "./elements.js";
import { html, type Html } from "./html.js";
import { shownLayers } from "./levels.js";
import { MapMaker, type MapLayers } from "./map.js";
import type { Errors, Iteration, Reference } from "./results.js";

export type { Iteration };

export function assimilationReport(
  domain: Domain,
  layout: Layout,
  iterations: Iteration[],
  errors: Errors,
  reference: Reference = "truth",
): Html {
  const [first, last] = [iterations[0], iterations[iterations.length - 1]];
  const fall = (key: "cost" | "gradientNorm"): string => `${Math.log10(first[key] / last[key]).toFixed(1)} orders`;
  const change = (valueOf: (fields: NamedFields) => number): string =>
    [errors.guess, errors.analysis].map(([{ fields }]) => valueOf(fields).toPrecision(2)).join(" → ");
  return html`${headlines({
    [`Fall of the cost in ${iterations.length - 1} iterations`]: fall("cost"),
    "Fall of the gradient norm": fall("gradientNorm"),
    [`Initial wind less ${reference}, rms`]: `${change(windError)} m/s`,
    "Initial temperature error, rms": `${change(temperatureError)} K`,
  })}
  ${convergence(iterations)}${errorMaps(domain, errors)}${errorsInTime(layout, errors)}`;
}

const windError = ({ U, V }: NamedFields): number => Math.hypot(rms(U.data), rms(V.data));
const temperatureError = ({ T }: NamedFields): number => rms(T.data);

function convergence(iterations: Iteration[]): Html {
  const curve = (label: string, key: "cost" | "gradientNorm"): Html =>
    lineChart({
      x: { label: "iteration" },
      y: { label, log: true },
      series: { [label]: iterations.map((iteration, i) => [i, iteration[key]]) },
    });
  return section(
    "Minimisation",
    "The cost is the weighted misfit to observations of a true run. Iteration 0 is the guess.",
    sideBySide(figure("Cost", curve("J", "cost")), figure("Gradient norm", curve("‖∇J‖, scaled", "gradientNorm"))),
  );
}

const ERROR_LAYERS: Record<string, (errors: NamedFields, k: number) => MapLayers> = {
  Temperature(errors, k) {
    const field = layerOf(errors.T, k);
    return { shading: { field, scale: divergingScale("temperature error, K", largestMagnitude(field.data)) } };
  },
  Wind(errors, k) {
    const { u, v, speed } = windAtCrosses(errors, k);
    const reach = largestMagnitude(speed.data);
    const scale = sequentialScale("vector wind error, m/s", "speed", 0, reach);
    return { shading: { field: speed, scale }, arrows: { u, v, reach } };
  },
};

function errorMaps(domain: Domain, errors: Errors): Html {
  const maps = new MapMaker(domain);
  const variables = Object.keys(ERROR_LAYERS);
  const layers = shownLayers(domain);
  const menus = [
    { label: "Variable", options: variables },
    { label: "Level", options: layers.map(({ label }) => label), initial: Math.floor(layers.length / 2) },
  ];
  const panels = selector(menus, (variable, level) => {
    const [name, { k, label }] = [variables[variable], layers[level]];
    const mapOf = (run: keyof Errors): Html =>
      figure(`${name} error of the ${run} at ${label}`, maps.draw(ERROR_LAYERS[name](errors[run][0].fields, k)));
    return sideBySide(mapOf("guess"), mapOf("analysis"));
  });
  const note = "The initial state minus the true one. Each map has its own colour scale.";
  return section("Errors before and after", note, maps.definitions, panels);
}

function errorsInTime(layout: Layout, errors: Errors): Html {
  const curves = (label: string, valueOf: (fields: NamedFields) => number): Html => {
    const points = (run: Snapshot[]): [number, number][] =>
      run.map(({ seconds, fields }) => [seconds / 3600, valueOf(fields)]);
    const series = { guess: points(errors.guess), analysis: points(errors.analysis) };
    return lineChart({ x: { label: "time, h" }, y: { label, log: true }, series });
  };
  const columns = [0, -1].flatMap((time) => Object.entries(errors).map(([run, all]) => ({ run, ...all.at(time)! })));
  return section(
    "Errors through the window",
    "Root-mean-square departures from the true run, over all points and levels.",
    sideBySide(figure("Vector wind", curves("m/s", windError)), figure("Temperature", curves("K", temperatureError))),
    table([
      ["variable", "unit", ...columns.map(({ run, seconds }) => `${run}, ${formatDuration(seconds)}`)],
      ...layout.parts.map(({ name, units }) => [
        name,
        units,
        ...columns.map(({ fields }) => rms(fields[name].data).toExponential(2)),
      ]),
    ]),
  );
}
