import * as Plot from "@observablehq/plot";
import { nice, ticks } from "d3-array";
import { html, type Html } from "./html.js";

/** Colours in bands: `colours[i]` lies below `thresholds[i]`, and the last colour above them all. */
export interface ColourScale {
  label: string;
  thresholds: number[];
  colours: string[];
}

const BANDS = 12;

/** Each stops short of its scheme's darkest colours, which would hide the lines drawn over them. */
const PALETTES = {
  temperature: { scheme: "BuYlRd", range: [0.12, 0.82] },
  speed: { scheme: "GnBu", range: [0, 0.8] },
} as const;

/** Bands that cover the values from `low` to `high`. */
export function sequentialScale(label: string, palette: keyof typeof PALETTES, low: number, high: number): ColourScale {
  const thresholds = ticks(low, high, BANDS).filter((value) => value > low);
  const { apply } = Plot.scale({
    color: { type: "linear", ...PALETTES[palette], domain: [0, thresholds.length || 1] },
  });
  return { label, thresholds, colours: [0, ...thresholds].map((_, band) => apply(band)) };
}

/** Blue below zero, white about it and red above, out to ± `reach`. */
export function divergingScale(label: string, reach: number): ColourScale {
  const [, end] = nice(0, reach || 1, BANDS / 2);
  const positive = ticks(0, end, BANDS / 2).slice(1, -1);
  const thresholds = [...positive.map((value) => -value).reverse(), ...positive];
  const span = positive.length + 1;
  const { apply } = Plot.scale({ color: { type: "linear", scheme: "BuRd", domain: [-span, span] } });
  return { label, thresholds, colours: [0, ...thresholds].map((_, band) => apply(band - positive.length)) };
}

export const COLOUR_BAR_HEIGHT = 54;

export function colourBar({ label, thresholds, colours }: ColourScale, width: number): Html {
  const band = width / colours.length;
  const edge = (i: number): string => (i * band).toFixed(1);
  // Small values are given in thousandths, millionths and so on, or their labels would collide.
  const largest = Math.max(0, ...thresholds.map(Math.abs));
  const power = largest > 0 && largest < 0.1 ? 3 * Math.floor(Math.log10(largest) / 3) : 0;
  const text = (value: number): string => String(Number((value / 10 ** power).toPrecision(6)));
  return html`<g text-anchor="middle">
    ${colours.map((colour, i) => html`<rect x="${edge(i)}" y="8" width="${edge(1)}" height="10" fill="${colour}" />`)}
    ${thresholds.map((value, i) => html`<text x="${edge(i + 1)}" y="31">${text(value).replace("-", "−")}</text>`)}
    <text x="${width / 2}" y="48" font-size="12">${label}${power ? ` (× 1e${power})` : ""}</text>
  </g>`;
}
