/** Maps and cross-sections of fields, with menus. browser/explorer.js draws whichever are chosen. */
import type { Domain } from "../cases/case.js";
import { layerMidpoints } from "../cases/fields.js";
import { memoised } from "../common/cached.js";
import type { Outline } from "../simulation/responses/energy-region.js";
import { drawing, figure } from "./elements.js";
import { geography } from "./geography.js";
import { html, type Html } from "./html.js";
import { pack, type PackedSeries, type Series } from "./packing.js";

export interface Shading {
  /** What the colour bar is called, with the units. */
  label: string;
  /** One series, or the two components of a vector, whose length is shaded and which maps also show as arrows. */
  of: [Series] | [Series, Series];
  palette: "temperature" | "speed" | "water" | "diverging";
  /** Bands end at 1, 2, 5, 10, ..., for fields that a few points dominate. */
  log?: boolean;
}

export interface Panel {
  title: string;
  shading: Shading;
  /** A vertical cross-section. Otherwise a map. */
  section?: boolean;
  /** Keeps a map at this level whatever the menu says. Such maps are drawn small, below the others. */
  level?: number;
  /** Contours of a (y, x) series, on maps. */
  isolines?: { of: Series; interval: number };
}

interface Exploration {
  /** The label of each time of the series. */
  times: string[];
  /** The panels of each option in the menu of variables. */
  variables: Record<string, Panel[]>;
  regions?: Outline[];
  /** What is shown first: indices of a time and a level, and the cross point that sections pass through. */
  start?: { time?: number; level?: number; y?: number; x?: number };
  /** Whether at first panels of one kind and label share their colours, through all times. */
  commonScale?: boolean;
}

/** Values that one explorer may hold. Each takes about 0.4 bytes of the page. */
const MOST_VALUES = 7e6;
/** Series are rounded finely, unless they are large and their bands are even. */
const STEPS = { fine: 4000, log: 1000, coarse: 250 };
const LARGE_SERIES = 2e5;

const geographyOf = memoised(geography);

/** Series that several panels share are stored once. If all will not fit, some times are left out. */
export function explorer(domain: Domain, { times, variables, regions = [], start, commonScale }: Exploration): Html {
  const panels = Object.values(variables).flat();
  if (panels.length === 0 || times.length === 0) return html``;
  const all = [
    ...new Set(panels.flatMap(({ shading, isolines }) => [...shading.of, ...(isolines ? [isolines.of] : [])])),
  ];
  const valuesPerTime = all.reduce((sum, { fields }) => sum + fields[0].size, 0);
  const kept = evenlySpread(times.length, Math.max(2, Math.floor(MOST_VALUES / valuesPerTime)));

  const packed = (series: Series): PackedSeries => {
    const isLarge = series.fields[0].size * kept.length > LARGE_SERIES;
    const isLog = panels.some(({ shading }) => shading.log && shading.of.includes(series));
    const steps = STEPS[!isLarge ? "fine" : isLog ? "log" : "coarse"];
    return pack({ ...series, fields: kept.map((time) => series.fields[time]) }, steps);
  };
  const numbered = ({ shading, isolines, ...panel }: Panel): object => ({
    ...panel,
    shading: { ...shading, of: shading.of.map((series) => all.indexOf(series)) },
    isolines: isolines && { ...isolines, of: all.indexOf(isolines.of) },
  });
  const specification = {
    grid: gridOf(domain),
    times: kept.map((time) => times[time]),
    series: all.map(packed),
    variables: Object.entries(variables).map(([name, panels]) => ({ name, panels: panels.map(numbered) })),
    regions,
    start: { ...start, time: kept.findIndex((time) => time >= (start?.time ?? 0)) },
    commonScale,
  };
  return drawing("explorer", specification, html`<template>${figure("", html`<div></div>`)}</template>`);
}

/** At most `most` of the indices below `count`, with the first and the last. */
function evenlySpread(count: number, most: number): number[] {
  const stride = Math.max(1, Math.ceil((count - 1) / (most - 1)));
  return Array.from({ length: count }, (_, i) => i).filter((i) => i % stride === 0 || i === count - 1);
}

function gridOf(domain: Domain): object {
  const { nx, ny, spacing, sigma, pStar, reference } = domain;
  return {
    width: nx - 1,
    height: ny - 1,
    spacing,
    interfaces: [...sigma],
    layers: [...layerMidpoints(sigma)],
    topPressure: reference.topPressure,
    pStar: Array.from(pStar.data, Math.round),
    ...geographyOf(domain),
  };
}
