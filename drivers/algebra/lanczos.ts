/** The Lanczos iteration, for conjugate gradients and for the leading eigenpairs of a symmetric operator A. */
import { EigenvalueDecomposition, Matrix } from "ml-matrix";
import { counted } from "../common/progress.js";
import { addScaled, dot, norm, scaled } from "./vectors.js";

/** A x, as a new vector. It must leave x alone. */
type SymmetricOperator = (x: Float64Array) => Float64Array;

export interface RitzValue {
  readonly value: number;
  /** ‖A u − value u‖ for the unit Ritz vector u. An eigenvalue of A lies within this distance of `value`. */
  readonly residual: number;
  /** u in the Lanczos basis. */
  readonly coordinates: readonly number[];
}

interface RitzPair extends RitzValue {
  readonly vector: Float64Array;
}

/** Where conjugate gradients on q(x) = ½ xᵀA x − bᵀx stand, with b the starting vector. */
interface Solution {
  /** x in the Lanczos basis. */
  readonly coordinates: readonly number[];
  /** q(0) − q(x) */
  readonly reduction: number;
  /** ‖A x − b‖, the size of q's gradient. */
  readonly residual: number;
}

/** A new direction smaller than this share of A q is rounding error. */
const BREAKDOWN = 1e-12;

/** An orthonormal basis Q of the span of b, A b, A² b, ..., in which A is the tridiagonal T = QᵀA Q. */
export class Lanczos {
  private readonly basis: Float64Array[] = [];
  private readonly diagonal: number[] = [];
  /** Its last entry couples the basis to the next vector. */
  private readonly offDiagonal: number[] = [];
  private readonly startNorm: number;
  private next?: Float64Array;

  constructor(
    private readonly operator: SymmetricOperator,
    start: Float64Array,
  ) {
    this.startNorm = norm(start);
    if (this.startNorm > 0) this.next = scaled(1 / this.startNorm, start);
  }

  get iterations(): number {
    return this.basis.length;
  }

  /** Applies A once. Returns false, and changes nothing, if A keeps the span so far or gives no finite result. */
  step(): boolean {
    const q = this.next;
    if (!q) return false;
    this.next = undefined;
    const w = this.operator(q);
    const size = norm(w);
    if (!Number.isFinite(size)) return false;

    this.basis.push(q);
    const alpha = dot(q, w);
    addScaled(w, -alpha, q);
    if (this.iterations > 1) addScaled(w, -this.offDiagonal.at(-1)!, this.basis.at(-2)!);
    // Rounding would bring back the directions that have converged, and with them copies of their eigenvalues.
    for (const earlier of this.basis) addScaled(w, -dot(earlier, w), earlier);
    const beta = norm(w);
    this.diagonal.push(alpha);
    this.offDiagonal.push(beta);
    if (beta > BREAKDOWN * size) this.next = scaled(1 / beta, w);
    return true;
  }

  /** Q y */
  expand(coordinates: readonly number[], vector = new Float64Array(this.basis[0].length)): Float64Array {
    coordinates.forEach((y, i) => addScaled(vector, y, this.basis[i]));
    return vector;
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

  /** The iterate of conjugate gradients, for a positive definite A: T y = ‖b‖ e₁, solved as T = L D Lᵀ. */
  solution(): Solution {
    const { diagonal, offDiagonal, startNorm, iterations: n } = this;
    if (n === 0) return { coordinates: [], reduction: 0, residual: startNorm };
    const [pivots, y] = [[diagonal[0]], [startNorm]];
    for (let i = 1; i < n; i++) {
      const multiplier = offDiagonal[i - 1] / pivots[i - 1];
      pivots[i] = diagonal[i] - multiplier * offDiagonal[i - 1];
      y[i] = -multiplier * y[i - 1];
    }
    y[n - 1] /= pivots[n - 1];
    for (let i = n - 2; i >= 0; i--) y[i] = (y[i] - offDiagonal[i] * y[i + 1]) / pivots[i];
    return { coordinates: y, reduction: (startNorm * y[0]) / 2, residual: Math.abs(offDiagonal[n - 1] * y[n - 1]) };
  }
}

export interface Limits {
  readonly maxIterations: number;
  /** Of the residual: as a share of ‖b‖ for a solution, and of the eigenvalue for an eigenpair. */
  readonly tolerance: number;
  readonly afterStep?: (lanczos: Lanczos) => void;
}

function iterate(lanczos: Lanczos, { maxIterations, afterStep }: Limits, converged: () => boolean): void {
  for (const done of counted("Lanczos steps", maxIterations)) {
    if ((done > 0 && converged()) || !lanczos.step()) return;
    afterStep?.(lanczos);
  }
}

/** Solves A x = b for a positive definite A. `lanczos` has the Ritz pairs that were found on the way. */
export function conjugateGradients(
  operator: SymmetricOperator,
  b: Float64Array,
  limits: Limits,
): Solution & { x: Float64Array; converged: boolean; lanczos: Lanczos } {
  const lanczos = new Lanczos(operator, b);
  const target = limits.tolerance * norm(b);
  const converged = (): boolean => lanczos.solution().residual <= target;
  iterate(lanczos, limits, converged);
  const solution = lanczos.solution();
  const x = lanczos.expand(solution.coordinates, new Float64Array(b.length));
  return { ...solution, x, converged: converged(), lanczos };
}

/** The `count` largest eigenvalues with their unit vectors; fewer if `start` excites no more, and a repeated one once. */
export function leadingEigenpairs(
  operator: SymmetricOperator,
  start: Float64Array,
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
