/** The Lanczos iteration, for conjugate gradients and for the leading eigenpairs of a symmetric operator A. */
import { EigenvalueDecomposition, Matrix } from "ml-matrix";
import { counted } from "../common/progress.js";
import type { LinearOperator } from "./operator.js";
import { Vector } from "./vector.js";

export interface RitzValue {
  readonly value: number;
  /** ‖A u − value u‖ for the unit Ritz vector u. An eigenvalue of A lies within this distance of `value`. */
  readonly residual: number;
  /** u in the Lanczos basis. */
  readonly coordinates: readonly number[];
}

interface RitzPair extends RitzValue {
  readonly vector: Vector;
}

/** Where conjugate gradients on q(x) = ½ xᵀA x − bᵀx stand, with b the starting vector. */
interface Solution {
  /** x in the Lanczos basis. */
  readonly coordinates: readonly number[];
  /** q(0) − q(x) */
  readonly reduction: number;
  /** ‖A x − b‖, the size of q's gradient. */
  readonly residual: number;
  /** Whether q has curved upward in every direction so far. */
  readonly isDefinite: boolean;
}

/** A new direction smaller than this share of A q is rounding error. */
const BREAKDOWN = 1e-12;

/**
 * An orthonormal basis Q of the span of b, A b, A² b, ..., in which A is the tridiagonal T = QᵀA Q. With a
 * preconditioner P it is the same for P^½ A P^½, and so needs each vector twice: as a residual q, and as a direction P q.
 */
export class Lanczos {
  private readonly basis: { q: Vector; direction: Vector }[] = [];
  private readonly diagonal: number[] = [];
  /** Its last entry couples the basis to the next vector. */
  private readonly offDiagonal: number[] = [];
  private next?: Lanczos["basis"][number];
  /** ‖b‖, in the norm that P gives. */
  readonly startNorm: number;

  constructor(
    private readonly operator: LinearOperator,
    start: Vector,
    private readonly preconditioner?: LinearOperator,
  ) {
    this.startNorm = this.extend(start, 0);
  }

  get iterations(): number {
    return this.basis.length;
  }

  /** Applies A once. Returns false, and changes nothing, if A keeps the span so far or gives no finite result. */
  step(): boolean {
    const { next, basis } = this;
    if (!next) return false;
    this.next = undefined;
    const w = this.operator.apply(next.direction);
    const size = w.norm();
    if (!Number.isFinite(size)) return false;

    basis.push(next);
    const alpha = next.direction.dot(w);
    w.axpy(-alpha, next.q);
    if (basis.length > 1) w.axpy(-this.offDiagonal.at(-1)!, basis.at(-2)!.q);
    // Rounding would bring back the directions that have converged, and with them copies of their eigenvalues.
    for (const { q, direction } of basis) w.axpy(-direction.dot(w), q);
    this.diagonal.push(alpha);
    this.offDiagonal.push(this.extend(w, BREAKDOWN * size));
    return true;
  }

  /** Makes w the next vector, unless it is negligible, and returns its length. */
  private extend(w: Vector, negligible: number): number {
    const direction = this.preconditioner?.apply(w);
    const length = Math.sqrt(w.dot(direction ?? w));
    const q = w.times(1 / length);
    if (w.norm() > negligible) this.next = { q, direction: direction?.times(1 / length) ?? q };
    return length;
  }

  /** The sum of the directions with these weights. */
  expand(coordinates: readonly number[]): Vector {
    return coordinates.reduce((sum, y, i) => sum.axpy(y, this.basis[i].direction), new Vector(this.operator.domain));
  }

  /** The eigenvalues of T, largest first. The outermost are the first to approach those of A. */
  ritzValues(): RitzValue[] {
    const n = this.iterations;
    if (n === 0) return [];
    const t = Matrix.diag(this.diagonal);
    for (let i = 1; i < n; i++) t.set(i, i - 1, this.offDiagonal[i - 1]).set(i - 1, i, this.offDiagonal[i - 1]);
    const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(t, { assumeSymmetric: true });
    return realEigenvalues
      .map((value, i) => {
        const coordinates = eigenvectorMatrix.getColumn(i);
        return { value, coordinates, residual: Math.abs(this.offDiagonal[n - 1] * coordinates[n - 1]) };
      })
      .sort((a, b) => b.value - a.value);
  }

  /** The `count` leading Ritz values with their vectors, or as many as there are. */
  ritzPairs(count: number): RitzPair[] {
    const leading = this.ritzValues().slice(0, count);
    return leading.map((ritz) => ({ ...ritz, vector: this.expand(ritz.coordinates) }));
  }

  /**
   * The iterate of conjugate gradients: T y = ‖b‖ e₁, solved as T = L D Lᵀ. Along a direction of negative curvature q has
   * no minimum, so the iterate is the last before one was met, or else a step down the gradient.
   */
  solution(): Solution {
    const { diagonal, offDiagonal, startNorm, iterations } = this;
    if (iterations === 0) return { coordinates: [], reduction: 0, residual: startNorm, isDefinite: true };
    const [pivots, y] = [[Math.abs(diagonal[0]) || 1], [startNorm]];
    let isDefinite = diagonal[0] > 0;
    for (let i = 1; i < iterations && isDefinite; i++) {
      const multiplier = offDiagonal[i - 1] / pivots[i - 1];
      pivots[i] = diagonal[i] - multiplier * offDiagonal[i - 1];
      isDefinite = pivots[i] > 0;
      if (isDefinite) y[i] = -multiplier * y[i - 1];
    }
    const n = y.length;
    y[n - 1] /= pivots[n - 1];
    for (let i = n - 2; i >= 0; i--) y[i] = (y[i] - offDiagonal[i] * y[i + 1]) / pivots[i];
    const residual = Math.abs(offDiagonal[n - 1] * y[n - 1]);
    return { coordinates: y, reduction: (startNorm * y[0]) / 2, residual, isDefinite };
  }
}

export interface Limits {
  readonly maxIterations: number;
  /** Of the residual: as a share of ‖b‖ for a solution, and of the eigenvalue for an eigenpair. */
  readonly tolerance: number;
  readonly afterStep?: (lanczos: Lanczos) => void;
}

function iterate(lanczos: Lanczos, { maxIterations, afterStep }: Limits, isDone: () => boolean): void {
  for (const done of counted("Lanczos steps", maxIterations)) {
    if ((done > 0 && isDone()) || !lanczos.step()) return;
    afterStep?.(lanczos);
  }
}

/** Solves A x = b for a positive definite A. `lanczos` has the Ritz pairs that were found on the way. */
export function conjugateGradients(
  operator: LinearOperator,
  b: Vector,
  limits: Limits & { preconditioner?: LinearOperator },
): Solution & { x: Vector; converged: boolean; lanczos: Lanczos } {
  const lanczos = new Lanczos(operator, b, limits.preconditioner);
  const isSolved = ({ residual, isDefinite }: Solution): boolean =>
    isDefinite && residual <= limits.tolerance * lanczos.startNorm;
  iterate(lanczos, limits, () => isSolved(lanczos.solution()) || !lanczos.solution().isDefinite);
  const solution = lanczos.solution();
  return { ...solution, x: lanczos.expand(solution.coordinates), converged: isSolved(solution), lanczos };
}

/** The `count` largest eigenvalues with their unit vectors; fewer if `start` excites no more, and a repeated one once. */
export function leadingEigenpairs(
  operator: LinearOperator,
  start: Vector,
  count: number,
  limits: Limits,
): { pairs: RitzPair[]; converged: boolean; iterations: number } {
  const lanczos = new Lanczos(operator, start);
  const converged = (): boolean => {
    const leading = lanczos.ritzValues().slice(0, count);
    return (
      leading.length === count && leading.every(({ value, residual }) => residual <= limits.tolerance * Math.abs(value))
    );
  };
  iterate(lanczos, limits, converged);
  return { pairs: lanczos.ritzPairs(count), converged: converged(), iterations: lanczos.iterations };
}
