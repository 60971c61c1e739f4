/** Charts, which browser/charts.js draws. */
import { drawing } from "./elements.js";
import type { Html } from "./html.js";

export interface Axis {
  label: string;
  log?: boolean;
  reverse?: boolean;
  /** Has ticks only at whole numbers. */
  whole?: boolean;
}

export interface Chart {
  x: Axis;
  y: Axis;
  /** Lines by name. There is a key if there are several. */
  series: Record<string, [x: number, y: number][]>;
  /** A dashed horizontal line. */
  limit?: { value: number; label: string };
}

/** Points that the axes cannot show are left out. */
export function lineChart(chart: Chart): Html {
  return drawing("lines", chart);
}

/** Horizontal bars from zero, by name. */
export function barChart(label: string, bars: Record<string, number>): Html {
  return drawing("bars", { label, bars });
}
