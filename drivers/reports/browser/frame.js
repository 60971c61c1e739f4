/** What maps and cross-sections share: a clipped frame above a colour bar, and marked regions. */
import { add, blankPicture, HALO, INK } from "./figures.js";
import { COLOUR_BAR_HEIGHT, drawColourBar } from "./scales.js";

const MARK = "#00833e";
/** Pixels. */
const SMALLEST_MARK = 9;

/** `inside` clips to the frame and `around` does not. Both have their origin at its top left. */
export function framedPicture({ width, height, left, bottom }, scale, label) {
  const [top, right] = [6, 6];
  const svg = blankPicture(left + width + right, top + height + bottom + COLOUR_BAR_HEIGHT);
  const inside = add(svg, "svg", { x: left, y: top, width, height });
  const around = add(svg, "g", { transform: `translate(${left} ${top})` });
  add(around, "rect", { width, height, fill: "none", stroke: INK });
  drawColourBar(add(around, "g", { transform: `translate(0 ${height + bottom})` }), scale, label, width);
  return { svg, inside, around };
}

/** Outlines a polygon of pixels, or rings it if it is too small to see. Dashed unless the picture cuts through it. */
export function drawRegion(parent, corners, isCut, label) {
  const [[left, right], [top, bottom]] = [0, 1].map((axis) => d3.extent(corners, (corner) => corner[axis]));
  const [x, y] = [(left + right) / 2, (top + bottom) / 2];
  const outline = d3.pathRound(1);
  if (Math.max(right - left, bottom - top) < SMALLEST_MARK) outline.arc(x, y, SMALLEST_MARK / 2, 0, 2 * Math.PI);
  else d3.line().curve(d3.curveLinearClosed).context(outline)(corners);
  const mark = add(parent, "g", { class: "region" });
  const line = { d: outline.toString(), fill: "none" };
  add(mark, "path", { ...line, stroke: "white", "stroke-width": 4 });
  add(mark, "path", { ...line, stroke: MARK, "stroke-width": 2, "stroke-dasharray": isCut ? undefined : "3 2" });
  if (!label) return;
  const share = x / parent.attr("width");
  const anchor = share < 0.25 ? "start" : share > 0.75 ? "end" : "middle";
  const lettering = { "text-anchor": anchor, fill: MARK, "font-weight": 600, ...HALO };
  add(mark, "text", { x, y: top > 24 ? top - 8 : top + 24, ...lettering }).text(label);
}
