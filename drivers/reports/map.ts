import { max, min, range } from "d3-array";
import type { Domain, Field } from "../cases/case.js";
import { COLOUR_BAR_HEIGHT, colourBar, type ColourScale } from "./colours.js";
import { contoursOf } from "./contours.js";
import { geography } from "./geography.js";
import { html, type Html } from "./html.js";

/** All fields are (y, x) at crosses. */
export interface MapLayers {
  shading: { field: Field; scale: ColourScale };
  isolines?: { field: Field; interval: number };
  /** Along the grid's axes. The longest arrow that fits between its neighbours stands for `reach`. */
  arrows?: { u: Field; v: Field; reach: number };
}

const WIDTH = 560;
const ARROW_SPACING = 34;
const LABEL_MARGIN = 24;

/** Draws maps of one domain. A page that shows them holds `definitions` once. */
export class MapMaker {
  readonly definitions: Html;
  /** Pixels to a grid length. */
  private readonly cell: number;
  private readonly height: number;

  constructor(domain: Domain) {
    this.cell = WIDTH / (domain.nx - 1);
    this.height = (domain.ny - 1) * this.cell;
    const shared = html`<defs><g id="geography">${geography(domain, this.cell)}</g></defs>`;
    this.definitions = html`<svg width="0" height="0" style="position: absolute">${shared}</svg>`;
  }

  draw({ shading, isolines, arrows }: MapLayers): Html {
    const { height } = this;
    return html`<svg
      viewBox="0 0 ${WIDTH} ${height + COLOUR_BAR_HEIGHT}"
      font-family="system-ui, sans-serif"
      font-size="11"
    >
      ${this.shading(shading)}
      <use href="#geography" />
      ${isolines ? this.isolines(isolines) : ""}${arrows ? this.arrows(arrows) : ""}
      <rect width="${WIDTH}" height="${height}" fill="none" stroke="#1c2530" stroke-width="1.5" />
      <g transform="translate(0 ${height})">${colourBar(shading.scale, WIDTH)}</g>
    </svg>`;
  }

  private shading({ field, scale: { thresholds, colours } }: MapLayers["shading"]): Html {
    const bands = contoursOf(field, thresholds, this.cell).map(
      ({ path }, i) => html`<path d="${path}" fill="${colours[i + 1]}" />`,
    );
    return html`<rect width="${WIDTH}" height="${this.height}" fill="${colours[0]}" />${bands}`;
  }

  private isolines({ field, interval }: NonNullable<MapLayers["isolines"]>): Html {
    const first = Math.ceil(min(field.data)! / interval) * interval;
    const lines = contoursOf(field, range(first, max(field.data)!, interval), this.cell);
    const isClearOfEdges = ([x, y]: number[]): boolean => Math.min(x, y, WIDTH - x, this.height - y) > LABEL_MARGIN;
    const labels = lines.flatMap(({ value, rings }, line) =>
      rings.flatMap((ring) => {
        const places = ring.filter(isClearOfEdges);
        if (places.length < 20) return [];
        // Neighbouring lines are labelled at different fractions of their length.
        const [x, y] = places[Math.floor(places.length * (0.3 + 0.2 * (line % 3)))];
        return html`<text x="${x.toFixed(0)}" y="${y.toFixed(0)}" dy="4">${value}</text>`;
      }),
    );
    return html`<path d="${lines.map(({ path }) => path)}" fill="none" stroke="#1c2530" />
      <g text-anchor="middle" stroke="white" stroke-width="3" stroke-linejoin="round" paint-order="stroke"
        >${labels}</g
      >`;
  }

  private arrows({ u, v, reach }: NonNullable<MapLayers["arrows"]>): Html {
    const stride = Math.ceil(ARROW_SPACING / this.cell);
    const pixelsPerUnit = (stride * this.cell) / (reach || 1);
    const [rows, columns] = u.shape.map((extent) => range(Math.floor(stride / 2), extent, stride));
    const paths = rows.flatMap((y) =>
      columns.map((x) => {
        const [dx, dy] = [pixelsPerUnit * u.get(y, x), -pixelsPerUnit * v.get(y, x)];
        return arrow((x + 0.5) * this.cell, this.height - (y + 0.5) * this.cell, dx, dy);
      }),
    );
    return html`<path d="${paths}" fill="none" stroke="#1c2530" stroke-width="0.9" stroke-linecap="round" />`;
  }
}

/** Path data for the vector (dx, dy), centred on (x, y). */
function arrow(x: number, y: number, dx: number, dy: number): string {
  const length = Math.hypot(dx, dy);
  if (length < 2) return "";
  const head = Math.min(5, length / 2) / length;
  const point = (along: number, across = 0): string =>
    `${(x + along * dx - across * dy).toFixed(1)},${(y + along * dy + across * dx).toFixed(1)}`;
  return `M${point(-0.5)}L${point(0.5)}M${point(0.5 - head, head / 2)}L${point(0.5)}L${point(0.5 - head, -head / 2)}`;
}
