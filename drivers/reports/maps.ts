/** The explorers that several reports have in common. */
import { FREEZING_POINT } from "../../model/constants.js";
import type { Domain } from "../cases/case.js";
import { mapField } from "../cases/fields.js";
import type { Snapshot } from "../cases/output.js";
import { nearestCross } from "../cases/places/located.js";
import { projectedMap } from "../cases/projection.js";
import { PREDICTED, VARIABLES } from "../cases/variables.js";
import { groupBy } from "../common/group-by.js";
import { explorer, type Panel, type Shading } from "./explorer.js";
import type { Html } from "./html.js";
import type { Series } from "./packing.js";
import { describeVariable, isobarsOf, namesIn, seriesOf, timesOf, withUnits } from "./quantities.js";

type Look = Omit<Shading, "of"> & Omit<Series, "fields"> & { title: string; names: string[] };

export const WIND: Look = { title: "Wind", names: ["U", "V"], label: "wind speed, m s⁻¹", palette: "speed" };
export const TEMPERATURE: Look = {
  title: "Temperature",
  names: ["T"],
  label: "temperature, °C",
  palette: "temperature",
  offset: -FREEZING_POINT,
};
const LOOKS: Look[] = [
  TEMPERATURE,
  WIND,
  { title: "Vertical wind", names: ["W"], label: "vertical wind, cm s⁻¹", palette: "diverging", scale: 100 },
  ...PREDICTED.filter(({ water }) => water).map(({ name, longName, water }): Look => {
    const title = longName[0].toUpperCase() + longName.slice(1).replace(" mixing ratio", "");
    return {
      title,
      names: [name],
      label: "mixing ratio, g kg⁻¹",
      palette: "water",
      scale: 1000,
      log: water !== "vapour",
    };
  }),
];

export function shadingOf(snapshots: Snapshot[], { names, label, palette, log, scale, offset }: Look): Shading {
  const of = names.map((name) => seriesOf(snapshots, name, { scale, offset })) as Shading["of"];
  return { label, palette, log, of };
}

/** A map with isobars and a cross-section, for each variable of the weather. It opens at the last time. */
export function weatherMaps(domain: Domain, snapshots: Snapshot[]): Html {
  const [carried, isolines] = [namesIn(snapshots), isobarsOf(snapshots)];
  const variables = LOOKS.filter(({ names }) => names.every((name) => carried.includes(name))).map((look) => {
    const panel = { title: look.title, shading: shadingOf(snapshots, look) };
    return [look.title, withSections([{ ...panel, isolines }])];
  });
  const start = { time: snapshots.length - 1, level: domain.sigma.findLastIndex((sigma) => sigma < 0.85) };
  return explorer(domain, {
    times: timesOf(snapshots),
    variables: Object.fromEntries(variables),
    start,
    commonScale: true,
  });
}

/** The maps, and then a cross-section of each that has levels. */
export function withSections(maps: Panel[]): Panel[] {
  const layered = maps.filter(({ shading }) => shading.of[0].fields[0].dimension === 3);
  return [...maps, ...layered.map(({ title, shading }) => ({ title, shading, section: true }))];
}

/**
 * A menu of the variables of some differences, such as errors, with temperature first and the wind as a vector too.
 * Each has a map for each entry of `runs`, whose key follows the `noun` in its title.
 */
export function differenceMenu(
  noun: string,
  runs: Record<string, Snapshot[]>,
  names: string[],
): Record<string, Panel[]> {
  const series = Object.entries(runs).map(([suffix, snapshots]) => ({
    suffix,
    of: Object.fromEntries(names.map((name) => [name, seriesOf(snapshots, name)])),
  }));
  const maps = (title: string, parts: string[]): Panel[] =>
    series.map(({ suffix, of }) => {
      const label = withUnits(`${title} ${noun}`, VARIABLES[parts[0]].units);
      const palette = parts.length > 1 ? "speed" : "diverging";
      return {
        title: `${title} ${noun}${suffix}`,
        shading: { label, palette, of: parts.map((name) => of[name]) as Shading["of"] },
      };
    });
  const menu = temperatureFirst(names).map((name) => [describeVariable(name), maps(name, [name])]);
  if (names.includes("U") && names.includes("V")) menu.splice(1, 0, ["Vector wind", maps("Wind", ["U", "V"])]);
  return Object.fromEntries(menu);
}

export const temperatureFirst = (names: string[]): string[] =>
  names.toSorted((a, b) => Number(b === "T") - Number(a === "T"));

/** A map of what `valueOf` makes of the observations in each cell, of which there may be none. */
export function cellMap<Row extends { observation: Record<"latitude" | "longitude", number> }>(
  domain: Domain,
  rows: Row[],
  valueOf: (some: Row[]) => number,
): Shading["of"] {
  const [{ toPlane }, nearest] = [projectedMap(domain.projection), nearestCross(domain)];
  const cells = groupBy(rows, ({ observation: { latitude, longitude } }) =>
    domain.terrain.index(...nearest(toPlane(latitude, longitude))),
  );
  return [{ fields: [mapField(domain.terrain, (_, at) => valueOf(cells.get(at) ?? []))] }];
}
