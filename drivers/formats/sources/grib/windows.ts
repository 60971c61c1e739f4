/**
 * A GRIB field can only be decoded whole, and each run of ecCodes takes a twentieth of a second to start. So one run
 * also decodes the fields that are likely to be wanted next, and only their windows are kept.
 */
import { InputError } from "../../../common/errors.js";
import { modulo } from "../../../common/numbers.js";
import type { SourceGrid } from "../grid.js";
import type { StoredField, Window } from "../stored-field.js";
import { decode, type Extent } from "./eccodes.js";
import type { GribGrid } from "./grid.js";

const VALUES_A_RUN = 4e6;
const VALUES_KEPT = 5e7;
/** In points, so that the dot and the cross points of a domain share a window. */
const MARGIN = 4;

export interface Message extends Extent {
  fieldCount: number;
}

export interface GribField extends Pick<StoredField, "quantity" | "name" | "time"> {
  message: Message;
  /** Among the fields of its message. */
  index: number;
  layout(): GribGrid;
}

function widened({ x, y, nx, ny }: Window, grid: SourceGrid): Window {
  const [west, south] = [grid.closed ? x - MARGIN : Math.max(x - MARGIN, 0), Math.max(y - MARGIN, 0)];
  return {
    x: modulo(west, grid.nx),
    y: south,
    nx: Math.min(x + nx + MARGIN - west, grid.closed ? grid.nx : grid.nx - west),
    ny: Math.min(y + ny + MARGIN, grid.ny) - south,
  };
}

function contains(outer: Window, inner: Window, grid: SourceGrid): boolean {
  const columns = outer.nx === grid.nx || modulo(inner.x - outer.x, grid.nx) + inner.nx <= outer.nx;
  return columns && inner.y >= outer.y && inner.y + inner.ny <= outer.y + outer.ny;
}

function tabulate(
  { x, y, nx, ny }: Window,
  grid: SourceGrid,
  at: (column: number, row: number) => number,
): Float64Array {
  return new Float64Array(nx * ny).map((_, n) => at((x + (n % nx)) % grid.nx, y + Math.floor(n / nx)));
}

export function windowReader(path: string, fields: GribField[]): (field: GribField, window: Window) => Float64Array {
  const kept = new Map<GribField, { window: Window; values: Float32Array }>();

  function load(wanted: GribField, window: Window): void {
    const { grid, points, valueAt } = wanted.layout();
    let total = [...kept.values()].reduce((sum, { values }) => sum + values.length, 0);
    for (const [oldest, { values }] of kept) {
      if (total < VALUES_KEPT) break;
      total -= values.length;
      kept.delete(oldest);
    }
    const remoteness = ({ time, quantity }: GribField): number =>
      Math.abs(time! - wanted.time!) + (quantity === wanted.quantity ? 0 : 1);
    const others = fields
      .filter((field) => field !== wanted && field.layout === wanted.layout && !kept.has(field))
      .sort((a, b) => remoteness(a) - remoteness(b));
    const batch = [wanted, ...others].slice(0, Math.max(VALUES_A_RUN / points, 1));
    const messages = [...new Set(batch.map((field) => field.message))];
    const decoded = decode(path, messages);
    const byMessage = new Map(messages.map((message) => [message, decoded.splice(0, message.fieldCount)]));
    for (const field of batch) {
      const stored = byMessage.get(field.message)![field.index];
      if (stored?.count !== points) {
        throw new InputError(`${path}: ${field.name} is damaged: its values do not fill its grid of ${points} points`);
      }
      const values = Float32Array.from(tabulate(window, grid, (column, row) => valueAt(stored, column, row)));
      kept.set(field, { window, values });
    }
  }

  return (field, wanted) => {
    const { grid } = field.layout();
    if (!kept.has(field) || !contains(kept.get(field)!.window, wanted, grid)) load(field, widened(wanted, grid));
    const { window, values } = kept.get(field)!;
    return tabulate(
      wanted,
      grid,
      (column, row) => values[(row - window.y) * window.nx + modulo(column - window.x, grid.nx)],
    );
  };
}
