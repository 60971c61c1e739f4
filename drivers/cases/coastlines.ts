/** Land and sea by the Natural Earth coastlines that the reports draw. Lakes count as land. */
import { walkCoasts } from "../common/atlas.js";
import { modulo } from "../common/numbers.js";
import { RADIANS, wrapLongitude } from "./projection.js";

type Segment = [from: number[], to: number[]];

/** The segments of coast that touch each degree of longitude. */
let segmentsByDegree: Segment[][] | undefined;

const degreeOf = (longitude: number): number => modulo(Math.floor(longitude), 360);

function loadSegments(): Segment[][] {
  const segments = Array.from({ length: 360 }, (): Segment[] => []);
  let from: number[] = [];
  walkCoasts((longitude, latitude, beginsLine) => {
    const to = [longitude, latitude];
    if (!beginsLine) {
      const ends = [from[0], from[0] + wrapLongitude(longitude - from[0])];
      for (let degree = Math.floor(Math.min(...ends)); degree <= Math.max(...ends); degree++) {
        segments[degreeOf(degree)].push([from, to]);
      }
    }
    from = to;
  });
  return segments;
}

/** The north pole is at sea, so a place is on land if the way there crosses an odd number of coasts. */
export function isAshore(latitude: number, longitude: number): boolean {
  segmentsByDegree ??= loadSegments();
  let ashore = false;
  for (const [from, to] of segmentsByDegree[degreeOf(longitude)]) {
    const [before, after] = [wrapLongitude(from[0] - longitude), wrapLongitude(to[0] - longitude)];
    if (before > 0 === after > 0) continue;
    if (from[1] + ((to[1] - from[1]) * before) / (before - after) > latitude) ashore = !ashore;
  }
  return ashore;
}

/** Degrees of arc: more than the coasts of a mask with cells of 1° can be out. */
const INLAND = 0.75;

/** Whether water here would be a lake, and not the sea of a coarser map. */
export function isInland(latitude: number, longitude: number): boolean {
  const shifts = [0, -INLAND, INLAND];
  return shifts.every((north) =>
    shifts.every((east) => isAshore(latitude + north, longitude + east / Math.cos(latitude * RADIANS))),
  );
}
