import * as Plot from "@observablehq/plot";
import { parseHTML } from "linkedom";
import { Html } from "./html.js";

type Point = [x: number, y: number];

export interface Axis {
  label: string;
  log?: boolean;
  reverse?: boolean;
}

export interface Chart {
  x: Axis;
  y: Axis;
  /** Lines by name. There is a key if there are several. */
  series: Record<string, Point[]>;
  /** A dashed horizontal line. */
  limit?: { value: number; label: string };
}

const { document } = parseHTML("<html></html>");

/** A line chart, as one SVG. Points that its axes cannot show are left out. */
export function lineChart({ x, y, series, limit }: Chart): Html {
  const names = Object.keys(series);
  const points = names
    .flatMap((name) => series[name].map((point) => ({ name, x: point[0], y: point[1] })))
    .filter((point) => canShow(x, point.x) && canShow(y, point.y));
  const key = names.length > 1 ? names : [];
  const keyEntry = (name: string, i: number): Plot.Markish =>
    Plot.text([name], {
      text: () => `● ${name}`,
      fill: () => name,
      frameAnchor: "top-right",
      textAnchor: "start",
      fontWeight: 600,
      dx: 10,
      dy: 18 * i,
    });
  const svg = Plot.plot({
    document,
    width: 560,
    height: 320,
    marginTop: 30,
    marginLeft: 56,
    marginBottom: 42,
    marginRight: 20 + 9 * Math.max(0, ...key.map((name) => name.length + 1)),
    style: { fontSize: "12px" },
    grid: true,
    x: scaleOf(x),
    y: { ...scaleOf(y), nice: true },
    color: { type: "categorical", domain: names },
    marks: [
      limit && Plot.ruleY([limit.value], { strokeDasharray: "4 3" }),
      limit && Plot.text([limit.label], { y: limit.value, frameAnchor: "left", dx: 6, dy: -8 }),
      Plot.line(points, { x: "x", y: "y", z: "name", stroke: "name", strokeWidth: 2 }),
      points.length < 50 * names.length ? Plot.dot(points, { x: "x", y: "y", fill: "name", r: 2.5 }) : null,
      key.map(keyEntry),
    ],
  });
  return new Html(svg.outerHTML);
}

function canShow({ log }: Axis, value: number): boolean {
  return Number.isFinite(value) && (!log || value > 0);
}

function scaleOf({ log, ...axis }: Axis): Plot.ScaleOptions {
  return { ...axis, labelArrow: "none", ticks: 6, ...(log ? { type: "log", tickFormat: "~e" } : { tickFormat: "~f" }) };
}
