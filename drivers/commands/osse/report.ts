import type { Region } from "../../../model/responses/records.js";
import { kindOf } from "../../assimilation/observations/kinds.js";
import type { Domain } from "../../cases/case.js";
import { VARIABLES } from "../../cases/variables.js";
import { formatDuration } from "../../common/dates.js";
import { headlines, lineChart, linesOf, section, sideBySide, table } from "../../reports/elements.js";
import { explorer } from "../../reports/explorer.js";
import { html, type Html } from "../../reports/html.js";
import { differenceMenu } from "../../reports/maps.js";
import { formatNumber, formatUnits, timesOf } from "../../reports/quantities.js";
import { outlineOf } from "../../simulation/responses/energy-region.js";
import { titled, type ByEstimate } from "./estimates.js";
import type { Score } from "./scores.js";

interface Results {
  scores: ByEstimate<Score>;
  /** The assimilating model, run from the true state. */
  perfectStart: Score;
  physics: Record<string, { model: unknown; truth: unknown }>;
  /** Of 3D-Var. */
  analyses: number;
  region: Region;
  /** s */
  window: number;
  verification: number;
}

export function osseReport(domain: Domain, results: Results): Html {
  const last = ({ history }: Score): number => history.at(-1)!.error;
  const { background } = results.scores;
  const figures = titled(results.scores).map(([title, score]) => {
    const change = score === background ? "" : ` (${formatNumber(100 * (last(score) / last(background) - 1), 2)} %)`;
    return [`Forecast error, ${title}`, `${formatNumber(last(score))} m s⁻¹${change}`];
  });
  return html`${headlines(Object.fromEntries(figures))}${histories(results)}${errorTables(results)}${errorMaps(domain, results)}`;
}

function histories({ scores, perfectStart, physics, analyses, window, verification }: Results): Html {
  const curves = linesOf([...titled(scores), ["true start", perfectStart]], ({ history }) =>
    history.map(({ seconds, error }) => [seconds / 3600, error]),
  );
  const rows = Object.entries(physics).map(([name, { model, truth }]) => [name, String(model), String(truth)]);
  return section(
    "Error through the window and the forecast",
    `The error is the square root of the total energy of the difference from the truth, in the interior. Observations end ` +
      `at ${formatDuration(window)}, and the forecast is verified at ${formatDuration(verification)}. 3D-Var shares them ` +
      `among ${analyses} ${analyses > 1 ? "analyses" : "analysis"}. The run from the true start errs only by its physics.`,
    sideBySide(
      lineChart("Error", "time, h", "m s⁻¹", curves),
      table([["setting", "assimilating model", "truth"], ...rows]),
    ),
  );
}

function errorTables({ scores }: Results): Html {
  const columns = titled(scores);
  const tableOf = (heading: string, key: "fields" | "observed", unitsOf: (name: string) => string): Html =>
    table([
      [heading, "units", ...columns.map(([title]) => title)],
      ...Object.keys(scores.background[key]).map((name) => [
        name,
        formatUnits(unitsOf(name)),
        ...columns.map(([, score]) => formatNumber(score[key][name])),
      ]),
    ]);
  return section(
    "Errors of each quantity",
    "Root-mean-square errors through the window: of the model's fields in the interior, and at a second network that " +
      "has no noise and is never assimilated.",
    sideBySide(
      tableOf("field", "fields", (name) => VARIABLES[name].units),
      tableOf("kind", "observed", (kind) => kindOf(kind).units),
    ),
  );
}

function errorMaps(domain: Domain, { scores, region }: Results): Html {
  const { snapshots } = scores.background;
  const runs = Object.fromEntries(titled(scores).map(([title, score]) => [`, ${title}`, score.snapshots]));
  const names = ["U", "V", "T", "PP", "Q"].filter((name) => name in snapshots[0].fields);
  return section(
    "Maps of the errors",
    "Each run less the truth, at the window's start and end and at the verification.",
    explorer(domain, {
      times: timesOf(snapshots),
      variables: differenceMenu("error", runs, names),
      regions: [outlineOf(region, "interior")],
      start: { time: snapshots.length - 1, level: domain.nz >> 1 },
      commonScale: true,
    }),
  );
}
