import { createRequire } from "node:module";
import { geoGraticule, geoPath, geoProjection, type GeoProjection } from "d3-geo";
import { mesh } from "topojson-client";
import type { Domain } from "../cases/case.js";
import { projectedMap, RADIANS } from "../cases/projection.js";
import { html, type Html } from "./html.js";

const GRATICULE_STEP = 10;
/** Pixels. */
const LABEL_ROOM = 30;

/** Coastlines, parallels and meridians on the domain's own projection, where a grid length is `cell` pixels. */
export function geography(domain: Domain, cell: number): Html {
  const [width, height] = [(domain.nx - 1) * cell, (domain.ny - 1) * cell];
  const toPixels = pixelProjection(domain, cell, width, height);
  const path = geoPath(toPixels).digits(1);
  const coasts = mesh(createRequire(import.meta.url)("world-atlas/land-50m.json"));
  const graticule = geoGraticule().step([GRATICULE_STEP, GRATICULE_STEP]).precision(1);

  // Meridians are named where they meet the bottom edge, and parallels the left.
  const labels = graticule.lines().flatMap(({ coordinates }) => {
    const [[longitude, latitude], next] = coordinates;
    const isMeridian = next[0] === longitude;
    const vertices = [...(path({ type: "LineString", coordinates }) ?? "").matchAll(/([\d.]+),([\d.]+)/g)];
    const [, x, y] = vertices.find(([, x, y]) => (isMeridian ? +y > height - 0.1 : +x < 0.1)) ?? [];
    if (x === undefined || +y < LABEL_ROOM || +x > width - LABEL_ROOM) return [];
    return isMeridian
      ? html`<text x="${x}" y="${height - 4}" dx="3">${degrees(longitude, "EW")}</text>`
      : html`<text x="3" y="${y}" dy="-3">${degrees(latitude, "NS")}</text>`;
  });
  return html`<path d="${path(graticule()) ?? ""}" fill="none" stroke="#000" stroke-opacity="0.15" stroke-width="0.6" />
    <path d="${path(coasts) ?? ""}" fill="none" stroke="#4a4a4a" stroke-width="0.6" stroke-linejoin="round" />
    <g font-size="9" fill="#333">${labels}</g>`;
}

function pixelProjection(domain: Domain, cell: number, width: number, height: number): GeoProjection {
  const { projection, offset, spacing } = domain;
  const { toPlane } = projectedMap(projection);
  const within = (limit: number, radians: number): number => Math.max(-limit, Math.min(limit, radians / RADIANS));
  const raw = (lambda: number, phi: number): [number, number] => {
    // Stop just short of the cut behind the map, and of the pole that lies at infinity.
    const { x, y } = toPlane(within(89.999, phi), projection.centreLongitude + within(179.999, lambda));
    return [x - offset.x, y - offset.y];
  };
  return geoProjection(raw)
    .rotate([-projection.centreLongitude, 0])
    .center([0, projection.centreLatitude])
    .scale(cell / spacing)
    .translate([width / 2 - (offset.x * cell) / spacing, height / 2 + (offset.y * cell) / spacing])
    .precision(0)
    .clipExtent([
      [0, 0],
      [width, height],
    ]);
}

function degrees(angle: number, [positive, negative]: string): string {
  return `${Math.abs(angle)}°${angle % 180 === 0 ? "" : angle > 0 ? positive : negative}`;
}
