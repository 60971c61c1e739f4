/** How the background and the analysis fit the observations: by kind, by level and by place. */
import type { Feedback } from "../../assimilation/observations/feedback/feedback.js";
import { departuresOf, usedIn } from "../../assimilation/observations/feedback/statistics.js";
import type { Departures, Used } from "../../assimilation/observations/feedback/statistics.js";
import { kindOf } from "../../assimilation/observations/kinds.js";
import { pressureLevel } from "../../assimilation/observations/quality/levels.js";
import { countsOf } from "../../assimilation/observations/quality/screening.js";
import type { Domain } from "../../cases/case.js";
import { groupBy } from "../../common/group-by.js";
import { headlines, lineChart, list, section, sideBySide, table } from "../elements.js";
import { explorer, type Panel } from "../explorer.js";
import { html, type Html } from "../html.js";
import { cellMap } from "../maps.js";

/** Pa */
const LAYER_DEPTH = 1e4;
const STAGES = ["background", "analysis"] as const;

/** The accepted observations of one kind, or of one channel. */
interface Group {
  name: string;
  units: string;
  rows: Used[];
}

const rounded = (value: number): string => String(Number(value.toPrecision(3))).replace("-", "−");

export function observationSection(domain: Domain, feedback: Feedback): Html {
  const { read, accepted } = countsOf(feedback);
  const named = groupBy(usedIn(feedback), ({ observation: { kind, channel } }) =>
    channel ? `${kind} ${channel}` : kind,
  );
  const groups = [...named].map(([name, rows]) => ({ name, rows, units: kindOf(rows[0].observation.kind).units }));
  return html`${section(
    "Observations",
    "O − B is observed minus background, and O − A observed minus analysis. An analysis should bring the rms down towards the error.",
    headlines({ Read: `${read}`, Accepted: `${accepted}`, Rejected: `${read - accepted}` }),
    byKind(groups),
    byLevel(domain, groups),
  )}${byPlace(domain, groups)}${rejections(feedback)}`;
}

function byKind(groups: Group[]): Html {
  const rows = groups.flatMap(({ name, units, rows }) =>
    [...groupBy(rows, ({ observation }) => observation.platform)].map(([platform, some]) => {
      const { count, error, background, analysis } = departuresOf(some);
      const figures = [error, background.mean, analysis.mean, background.rms, analysis.rms];
      return [name, platform, units, `${count}`, ...figures.map(rounded)];
    }),
  );
  return table([
    ["kind", "platform", "units", "count", "error", "mean O − B", "mean O − A", "rms O − B", "rms O − A"],
    ...rows,
  ]);
}

function byLevel(domain: Domain, groups: Group[]): Html {
  const figures = groups.flatMap(({ name, units, rows }) => {
    const layers = groupBy(rows, ({ observation }) =>
      Math.round((pressureLevel(observation, domain) ?? NaN) / LAYER_DEPTH),
    );
    layers.delete(NaN);
    if (layers.size < 2) return [];
    const profile = [...layers].sort(([a], [b]) => a - b).map(([layer, some]) => ({ layer, fit: departuresOf(some) }));
    const line = (pick: (fit: Departures) => number): [number, number][] =>
      profile.map(({ layer, fit }) => [pick(fit), (layer * LAYER_DEPTH) / 100]);
    const series = {
      "rms O − B": line(({ background }) => background.rms),
      "rms O − A": line(({ analysis }) => analysis.rms),
      "mean O − B": line(({ background }) => background.mean),
      "mean O − A": line(({ analysis }) => analysis.mean),
    };
    return lineChart(`${name}, by level`, units, { label: "hPa", reverse: true }, series);
  });
  return sideBySide(...figures);
}

function byPlace(domain: Domain, groups: Group[]): Html {
  if (groups.length === 0) return html``;
  const panels = ({ name, units, rows }: Group): Panel[] =>
    STAGES.map((stage) => {
      const of = cellMap(domain, rows, (some) => (some.length > 0 ? departuresOf(some)[stage].mean : NaN));
      return {
        title: `${name}: observed minus ${stage}`,
        shading: { label: `departure, ${units}`, palette: "diverging", of },
      };
    });
  const variables = Object.fromEntries(groups.map((group) => [group.name, panels(group)]));
  return section(
    "Departures by place",
    "The mean in each grid cell, over all levels and times. Cells without observations are grey.",
    explorer(domain, { times: ["all times"], variables, commonScale: true }),
  );
}

function rejections(feedback: Feedback): Html {
  const rejected = feedback.filter(({ reason }) => reason !== undefined);
  if (rejected.length === 0) return html``;
  const items = [...groupBy(rejected, ({ reason }) => reason!)]
    .sort(([, a], [, b]) => b.length - a.length)
    .map(([reason, some]) => {
      const kinds = [...groupBy(some, ({ observation }) => observation.kind)].filter(([kind]) => kind);
      const counts = kinds.map(([kind, { length }]) => `${kind} ${length}`).join(", ");
      return html`<strong>${some.length} ${reason}</strong>${counts && `: ${counts}`}`;
    });
  return section("Rejected observations", "Each is counted under the first check that it failed.", list(items));
}
