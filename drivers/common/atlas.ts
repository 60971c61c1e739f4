/** Natural Earth's coastlines at 1:50 million. */
import { createRequire } from "node:module";

/**
 * Visits each point of each line of coast. Together the lines close into the outlines of the land. No lists are made,
 * since every report walks the whole atlas and keeps little of it.
 */
export function walkCoasts(visit: (longitude: number, latitude: number, beginsLine: boolean) => void): void {
  const { arcs, transform } = createRequire(import.meta.url)("world-atlas/land-50m.json");
  const [[xScale, yScale], [xOrigin, yOrigin]] = [transform.scale, transform.translate];
  // Each point is stored as whole steps from the one before.
  for (const arc of arcs) {
    for (let n = 0, x = 0, y = 0; n < arc.length; n++) {
      x += arc[n][0];
      y += arc[n][1];
      visit(x * xScale + xOrigin, y * yScale + yOrigin, n === 0);
    }
  }
}
