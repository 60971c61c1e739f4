/** Contours of a plane {values, nx, ny}, whose value (x, y) fills the square from (x, y) to (x + 1, y + 1). */
import { add, pathOf } from "./figures.js";

/** Coarser planes are refined to about this many columns or rows, so that their contours are smooth. */
const SMOOTH_SIZE = 150;
const NO_VALUE = "#d9dde2";

/** For each threshold, the closed rings around the values at or above it. `place` takes (x, y) to pixels. */
export function ringsOf(plane, thresholds, place) {
  // An odd factor keeps the original points, and so the extremes.
  const factor = 2 * Math.round(SMOOTH_SIZE / Math.max(plane.nx, plane.ny) / 2 - 0.5) + 1;
  const { values, nx, ny } = refineAndTurn(refineAndTurn(plane, factor), factor);
  const { contour } = d3.contours().size([nx, ny]);
  // Rings close along the edges. Moved out of sight, those parts leave no line and no cut corner.
  const unrefined = (at, end) => (at === 0 ? -1 : at === end ? end + 1 : at) / factor;
  return thresholds.map((threshold) =>
    contour(values, threshold)
      .coordinates.flat()
      .map((ring) => ring.map(([x, y]) => place(unrefined(x, nx), unrefined(y, ny)))),
  );
}

export function drawShading(parent, plane, { thresholds, colours }, place) {
  const bands = add(parent, "g", { "fill-rule": "evenodd", class: "shading" });
  const hasGaps = plane.values.some(Number.isNaN);
  add(bands, "rect", { width: "100%", height: "100%", fill: hasGaps ? NO_VALUE : colours[0] });
  ringsOf(plane, [-Number.MAX_VALUE, ...thresholds], place).forEach((rings, i) => {
    if (rings.length > 0) add(bands, "path", { d: pathOf(rings), fill: colours[i] });
  });
}

/** Splits each cell in `factor` along x, and swaps the axes. The cubic is monotone, so it invents no extremes. */
function refineAndTurn({ values, nx, ny }, factor) {
  const refined = new Float64Array(values.length * factor);
  const slope = (before, after) => (before * after > 0 ? (2 * before * after) / (before + after) : 0);
  for (let y = 0; y < ny; y++) {
    const at = (x) => values[y * nx + Math.max(0, Math.min(nx - 1, x))];
    for (let part = 0; part < nx * factor; part++) {
      const position = (part + 0.5) / factor - 0.5;
      const x = Math.floor(position);
      const [t, rise] = [position - x, at(x + 1) - at(x)];
      const [start, end] = [slope(at(x) - at(x - 1), rise), slope(rise, at(x + 2) - at(x + 1))];
      const value = at(x) + t * (start + t * (3 * rise - 2 * start - end + t * (start + end - 2 * rise)));
      refined[part * ny + y] = Number.isNaN(value) ? at(Math.round(position)) : value;
    }
  }
  return { values: refined, nx: ny, ny: nx * factor };
}
