/** Vertical cross-sections along a row or a column of the grid, against the reference state's pressure. */
import { drawShading } from "./contours.js";
import { add, INK, pathOf } from "./figures.js";
import { drawRegion, framedPicture } from "./frame.js";

/** `plane` has a row for each level, from the top. */
export function drawCrossSection({ grid, plane, scale, label, regions, cut: { alongX, index } }, room) {
  const [left, length] = [48, alongX ? grid.width : grid.height];
  const width = room - left - 6;
  const height = Math.max(0.55, Math.min(1, grid.height / grid.width)) * (width + 10) - 16;
  const { svg, inside, around } = framedPicture({ width, height, left, bottom: 36 }, scale, label);

  const columns = d3.range(length);
  const pStars = columns.map((i) => grid.pStar[alongX ? index * grid.width + i : i * grid.width + index]);
  const centres = columns.map((i) => i + 0.5);
  const pStarAt = d3.scaleLinear(centres, pStars).clamp(true);
  const toX = d3.scaleLinear([0, length], [0, width]);
  const toY = d3.scaleLinear([grid.topPressure, grid.topPressure + 1.015 * d3.max(grid.pStar)], [0, height]);
  const pixel = (along, sigma) => [toX(along), toY(grid.topPressure + sigma * pStarAt(along))];
  const sigmas = plane.ny === grid.layers.length ? grid.layers : grid.interfaces;
  const sigmaAt = d3.scaleLinear([0, ...sigmas.map((_, k) => k + 0.5), plane.ny], [0, ...sigmas, 1]);
  const surface = (sigma, from, to) => d3.range(from, to + 0.25, 0.5).map((along) => pixel(along, sigma));

  drawShading(inside, plane, scale, (x, row) => pixel(x - (plane.nx - length) / 2, sigmaAt(row)));
  const ground = pathOf([[...surface(1, 0, length), [width, height], [0, height]]]);
  add(inside, "path", { d: ground, fill: "#8c8273", stroke: INK, "stroke-width": 0.7, class: "terrain" });
  for (const { label, x, y, k } of regions) {
    const [[first, last], across] = alongX ? [x, y] : [y, x];
    const [top, bottom] = k ? [grid.interfaces[k[0]], grid.interfaces[k[1] + 1]] : [grid.layers.at(-1), 1];
    const corners = [...surface(top, first, last + 1), ...surface(bottom, first, last + 1).reverse()];
    drawRegion(inside, corners, across[0] <= index && index <= across[1], label);
  }

  const kilometres = d3.scaleLinear([0, (length * grid.spacing) / 1000], [0, width]);
  const hectopascals = d3.scaleLinear(
    toY.domain().map((pascals) => pascals / 100),
    [0, height],
  );
  const axis = (orient, values, count) => orient(values).ticks(count, "~f").tickSize(4).tickSizeOuter(0);
  const distances = add(around, "g", { transform: `translate(0 ${height})` });
  distances.call(axis(d3.axisBottom, kilometres, width / 80));
  add(around, "g").call(axis(d3.axisLeft, hectopascals, height / 50));
  around.selectAll(".tick text").attr("font-family", "system-ui, sans-serif");
  around.selectAll(".domain").remove();
  const isAtEdge = (distance) => kilometres(distance) > width - 10;
  distances.selectAll("text").filter(isAtEdge).attr("text-anchor", "end").attr("x", 5);
  const titles = add(around, "g", { "text-anchor": "middle" });
  add(titles, "text", { x: width / 2, y: height + 30 }).text(`km from the grid's ${alongX ? "west" : "south"} edge`);
  add(titles, "text", { transform: `translate(-38 ${height / 2}) rotate(-90)` }).text("reference pressure, hPa");
  return svg.node();
}
