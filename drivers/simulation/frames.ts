/** Boundary tendencies, which a control holds only on the frame of points near the edge, as fields on the whole grid. */
import type { Vector } from "../algebra/vector.js";
import type { Domain, Field } from "../cases/case.js";
import { emptyField } from "../cases/fields.js";
import { geographyOf } from "./responses/records.js";
import type { Part } from "./vectors.js";

/** Shaped (interval, level, y, x), with zeros inside the frame. */
export function boundaryOnGrid(domain: Domain, part: Part, vector: Vector): Field {
  const { shape, positions } = placeOnGrid(domain, part);
  const [field, values] = [emptyField(...shape), vector.values(part.name)];
  positions.forEach((position, n) => (field.data[position] = values[n]));
  return field;
}

/** The reverse, which is also its transpose. `field` may have more intervals than the part, or fewer. */
export function setBoundary(domain: Domain, part: Part, vector: Vector, field: Field): void {
  const values = vector.values(part.name);
  placeOnGrid(domain, part).positions.forEach((position, n) => {
    if (position < field.size) values[n] = field.data[position];
  });
}

/** The shape of a boundary part on the whole grid, and where each of its values lies there. */
function placeOnGrid(domain: Domain, part: Part): { shape: number[]; positions: Int32Array } {
  const { ny, nx, frame } = geographyOf(domain)[part.points!];
  const { size, y, x } = frame;
  const positions = new Int32Array(part.size).map(
    (_, n) => (Math.floor(n / size) * ny + y[n % size]) * nx + x[n % size],
  );
  return { shape: [...part.shape.slice(0, 2), ny, nx], positions };
}
