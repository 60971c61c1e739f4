/** The ground under the idealised storm: Natural Earth's coastline, and Appalachians made of a few smooth ridges. */
import type { Field } from "../case.js";
import { isAshore } from "../coastlines.js";
import { locate, planeAxes, type Grid } from "../domain.js";
import { field2 } from "../fields.js";
import { projectedMap, RADIANS } from "../projection.js";

/** Gaussian ridges: the crest's place and height, its direction in degrees from the x axis, and e-folding lengths in m. */
const RIDGES = [
  { latitude: 36.2, longitude: -82, height: 750, direction: 35, length: 380e3, width: 160e3 },
  { latitude: 39.6, longitude: -79, height: 480, direction: 55, length: 380e3, width: 170e3 },
  { latitude: 44.2, longitude: -72.8, height: 420, direction: 35, length: 380e3, width: 180e3 },
  { latitude: 43, longitude: -86, height: 230, direction: 45, length: 1600e3, width: 650e3 },
];

/** Classes of MM5's table of 13. */
export const LAND_USE = { farmland: 2, deciduousForest: 4, coniferForest: 5, water: 7 };

export function geography(grid: Grid): { terrain: Field; landUse: Field } {
  const map = projectedMap(grid.projection);
  const axes = planeAxes(grid, "cross");
  const land = landMask(grid);
  const crests = RIDGES.map((ridge) => ({ ...ridge, ...map.toPlane(ridge.latitude, ridge.longitude) }));
  const terrain = field2(land.shape, (y, x) => {
    let sum = 0;
    for (const crest of crests) {
      const [dx, dy, angle] = [axes.x[x] - crest.x, axes.y[y] - crest.y, crest.direction * RADIANS];
      const along = (dx * Math.cos(angle) + dy * Math.sin(angle)) / crest.length;
      const across = (dy * Math.cos(angle) - dx * Math.sin(angle)) / crest.width;
      sum += crest.height * Math.exp(-along * along - across * across);
    }
    return land.get(y, x) * sum;
  });
  const landUse = field2(land.shape, (y, x) => {
    if (!land.get(y, x)) return LAND_USE.water;
    if (map.toSphere(axes.x[x], axes.y[y]).latitude > 45) return LAND_USE.coniferForest;
    return terrain.get(y, x) > 300 ? LAND_USE.deciduousForest : LAND_USE.farmland;
  });
  return { terrain, landUse };
}

/** 1 at crosses on land. */
function landMask(grid: Grid): Field {
  const { latitude, longitude } = locate(grid, "cross");
  return field2(latitude.shape, (y, x) => Number(isAshore(latitude.get(y, x), longitude.get(y, x))));
}
