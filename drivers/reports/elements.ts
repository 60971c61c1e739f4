/** The pieces that reports are made of. browser/ styles them and draws the figures. */
import { Html, html } from "./html.js";

export function section(title: string, introduction: string, ...contents: Html[]): Html {
  return html`<section>
    <h2>${title}</h2>
    <p>${introduction}</p>
    ${contents}
  </section>`;
}

/** A drawing with its caption, and a button that saves it as SVG. */
export function figure(caption: string, picture: Html): Html {
  return html`<figure>
    <figcaption><span>${caption}</span><button>Save SVG</button></figcaption>
    ${picture}
  </figure>`;
}

export function sideBySide(...figures: Html[]): Html {
  return html`<div class="figures">${figures}</div>`;
}

/** The first row holds the headings. Numbers are set to the right, and text to the left. */
export function table([headings, ...rows]: readonly (readonly string[])[], of: "numbers" | "text" = "numbers"): Html {
  const head = html`<tr>
    ${headings.map((heading) => html`<th>${heading}</th>`)}
  </tr>`;
  const body = rows.map(
    (row) =>
      html`<tr>
        ${row.map((cell) => html`<td>${cell}</td>`)}
      </tr>`,
  );
  return html`<div class="table ${of}">
    <table>
      ${head}${body}
    </table>
  </div>`;
}

export function headlines(figures: Record<string, string>): Html {
  const items = Object.entries(figures).map(
    ([label, value]) =>
      html`<div>
        <dt>${label}</dt>
        <dd>${value}</dd>
      </div>`,
  );
  return html`<dl class="headlines">${items}</dl>`;
}

/** A place where browser/main.js draws what `specification` describes. */
export function drawing(kind: "lines" | "bars" | "explorer", specification: object, contents = html``): Html {
  // Without "<", no text can end the script element.
  const json = JSON.stringify(specification).replaceAll("<", "\\u003c");
  return html`<div data-drawing="${kind}">
    ${new Html(`<script type="application/json">${json}</script>`)}${contents}
  </div>`;
}

/** Of a chart, which browser/charts.js draws. */
interface Axis {
  label: string;
  log?: boolean;
  reverse?: boolean;
  /** Has ticks only at whole numbers. */
  whole?: boolean;
}

/** By name. There is a key if there are several. */
export type Lines = Record<string, [x: number, y: number][]>;

/** A dashed horizontal line. */
export type Limit = { value: number; label: string };

/** A captioned figure. An axis may be just its label. Points that the axes cannot show are left out. */
export function lineChart(caption: string, x: Axis | string, y: Axis | string, series: Lines, limit?: Limit): Html {
  const axisOf = (axis: Axis | string): Axis => (typeof axis === "string" ? { label: axis } : axis);
  return figure(caption, drawing("lines", { x: axisOf(x), y: axisOf(y), series, limit }));
}

/** One line for each entry. */
export const linesOf = <T>(entries: Iterable<readonly [string, T]>, pointsOf: (entry: T) => Lines[string]): Lines =>
  Object.fromEntries(Array.from(entries, ([name, entry]) => [name, pointsOf(entry)]));

/** Horizontal bars from zero, by name. */
export const barChart = (caption: string, label: string, bars: Record<string, number>): Html =>
  figure(caption, drawing("bars", { label, bars }));

export const list = (items: (string | Html)[]): Html =>
  html`<ul>
    ${items.map((item) => html`<li>${item}</li>`)}
  </ul>`;
