/** Maps. Positions on the grid are in grid lengths from its south-west dot. */
import { drawShading, ringsOf } from "./contours.js";
import { add, HALO, INK, pathOf } from "./figures.js";
import { drawRegion, framedPicture } from "./frame.js";
import { numberLabel } from "./scales.js";

/** Pixels. */
const [ARROW_SPACING, TALLEST_MAP, SMALL_MAP] = [28, 620, 300];

/** `onPick` is told the cross point under a click. */
export function drawMap({ grid, plane, scale, label, isolines, regions, level, cut, onPick }, room) {
  const left = 38;
  const cell = Math.min((room - left - 6) / grid.width, TALLEST_MAP / grid.height);
  const size = { width: cell * grid.width, height: cell * grid.height, left, bottom: 20 };
  const { svg, inside, around } = framedPicture(size, scale, label);
  const pixel = ([x, y]) => [x * cell, size.height - y * cell];
  // The squares of dots reach half a grid length beyond the frame.
  const placeOf = ({ nx }) => {
    const overhang = (nx - grid.width) / 2;
    return (x, y) => pixel([x - overhang, y - overhang]);
  };
  const stroke = (lines, style) =>
    add(inside, "path", { d: pathOf(lines.map((line) => line.map(pixel))), fill: "none", ...style });

  drawShading(inside, plane, scale, placeOf(plane));
  const graticule = [...grid.meridians, ...grid.parallels].map(({ line }) => line);
  stroke(graticule, { stroke: INK, "stroke-opacity": 0.18, "stroke-width": 0.6 });
  stroke(grid.coasts, { stroke: "#5b5140", "stroke-width": room < SMALL_MAP ? 0.5 : 0.8, "stroke-linejoin": "round" });
  for (const { label, at } of edgeLabels(grid.meridians, 1, 38 / cell, grid.width)) {
    add(around, "text", { x: at * cell, y: size.height + 13, "text-anchor": "middle", "font-size": 10 }).text(label);
  }
  for (const { label, at } of edgeLabels(grid.parallels, 0, 14 / cell, grid.height)) {
    add(around, "text", { x: -4, y: size.height - at * cell + 3, "text-anchor": "end", "font-size": 10 }).text(label);
  }
  if (plane.components) drawArrows(inside, plane, scale.high, cell, placeOf(plane));
  if (isolines) drawIsolines(inside, isolines, placeOf(isolines.plane), size);
  if (cut) {
    const middle = cut.index + 0.5;
    const ends = [0, 1].map((end) => (cut.alongX ? [end * grid.width, middle] : [middle, end * grid.height]));
    stroke([ends], { stroke: "#7b3294", "stroke-width": 1.4, "stroke-dasharray": "7 4" });
  }
  for (const { label, x, y, k } of regions) {
    const corners = [
      [x[0], y[0]],
      [x[1] + 1, y[0]],
      [x[1] + 1, y[1] + 1],
      [x[0], y[1] + 1],
    ];
    const isCut = !k || level === undefined || (k[0] <= level && level <= k[1]);
    drawRegion(inside, corners.map(pixel), isCut, room < SMALL_MAP ? "" : label);
  }
  if (onPick) {
    inside.style("cursor", "crosshair").on("click", (event) => {
      const [x, y] = d3.pointer(event, around.node());
      const index = (pixels, count) => Math.max(0, Math.min(count - 1, Math.floor(pixels / cell)));
      onPick({ x: index(x, grid.width), y: index(size.height - y, grid.height) });
    });
  }
  return svg.node();
}

/** Where lines cross the edge on which coordinate `axis` is zero, at least `gap` apart. */
function edgeLabels(lines, axis, gap, length) {
  const crossings = lines.flatMap(({ label, line }) =>
    d3
      .pairs(line)
      .filter(([a, b]) => a[axis] < 0 !== b[axis] < 0)
      .map(([a, b]) => ({ label, at: d3.interpolate(a[1 - axis], b[1 - axis])(a[axis] / (a[axis] - b[axis])) })),
  );
  const kept = [];
  for (const crossing of d3.sort(crossings, ({ at }) => at)) {
    const isClear = crossing.at >= (kept.length > 0 ? kept.at(-1).at + gap : 0);
    if (isClear && crossing.at <= length - gap / 4) kept.push(crossing);
  }
  return kept;
}

function drawIsolines(parent, { plane, interval }, place, { width, height }) {
  const [low = 0, high = 0] = d3.extent(plane.values);
  // A run that has blown up would otherwise ask for lines without end.
  const step = interval * Math.max(1, Math.ceil((high - low) / interval / 50));
  const values = d3.range(Math.ceil(low / step) * step, high, step);
  const contours = ringsOf(plane, values, place);
  add(parent, "path", {
    d: pathOf(contours.flat()),
    fill: "none",
    stroke: INK,
    "stroke-width": 0.9,
    class: "isolines",
  });

  const labels = add(parent, "g", { "text-anchor": "middle", "font-size": 10, ...HALO });
  const taken = [];
  const isFree = ([x, y]) =>
    Math.min(x, y, width - x, height - y) > 18 && taken.every(([a, b]) => Math.hypot(a - x, b - y) > 44);
  contours.forEach((rings, i) => {
    for (const ring of rings.filter((ring) => d3.polygonLength(ring) > 110)) {
      const places = ring.filter(isFree);
      if (places.length === 0) continue;
      const [x, y] = places[Math.floor(places.length / 2)];
      taken.push([x, y]);
      add(labels, "text", { x: x.toFixed(0), y: y.toFixed(0), dy: 3.5 }).text(numberLabel(values[i]));
    }
  });
}

/** An arrow of length `reach` just fits between its neighbours. */
function drawArrows(parent, { components: [u, v], nx, ny }, reach, cell, place) {
  const stride = Math.ceil(ARROW_SPACING / cell);
  const pixelsPerUnit = (stride * cell) / (reach || 1);
  const [columns, rows] = [nx, ny].map((count) => d3.range(Math.floor(stride / 2), count, stride));
  const strokes = d3.cross(columns, rows).flatMap(([column, row]) => {
    const [x, y] = place(column + 0.5, row + 0.5);
    const [dx, dy] = [pixelsPerUnit * u[row * nx + column], -pixelsPerUnit * v[row * nx + column]];
    const length = Math.hypot(dx, dy);
    if (!(length > 2)) return [];
    const head = Math.min(5, length / 2) / length;
    const point = (along, across = 0) => [x + along * dx - across * dy, y + along * dy + across * dx];
    return [
      [point(-0.5), point(0.5)],
      [point(0.5 - head, head / 2), point(0.5), point(0.5 - head, -head / 2)],
    ];
  });
  const style = { fill: "none", stroke: "#23405e", "stroke-width": 0.9, "stroke-linecap": "round" };
  add(parent, "path", { d: pathOf(strokes), class: "arrows", ...style });
}
