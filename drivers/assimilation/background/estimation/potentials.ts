/**
 * The streamfunction and velocity potential of a wind: the inverse of model/background/wind.ts.
 * χ is a sum of sines, which vanish on the edge. ψ is a sum of cosines, and so takes the flow that merely passes through.
 * On the B grid the winds of all these waves are orthogonal, so each is found by projection.
 */
import { Matrix } from "ml-matrix";
import type { Grid } from "../../../../model/grid.js";
import type { Field } from "../../../cases/case.js";
import { field2, levelsOf, stacked } from "../../../cases/fields.js";

/** Waves this near to the shortest along both axes are left out: a chequerboard has no gradient on the B grid. */
const CHEQUERED = 0.8;

/** Waves along one axis, by (wave, point): at crosses, and their means and differences at the dots between. */
interface Waves {
  value: Matrix;
  mean: Matrix;
  delta: Matrix;
  meanSquares: number[];
  deltaSquares: number[];
}

type Potential = (deltaX: Matrix, deltaY: Matrix) => Field;

export function potentialsOn(grid: Grid, meanPStar: number): (u: Field, v: Field) => { psi: Field; chi: Field } {
  const { dot, cross, spacing } = grid;
  const [streamfunction, velocityPotential] = [Math.cos, Math.sin].map((wave) =>
    fitting(wavesOf(wave, cross.ny), wavesOf(wave, cross.nx)),
  );
  const asDeltas = (wind: Field): Matrix[] =>
    levelsOf(wind).map((level) =>
      matrix(dot.ny - 2, dot.nx - 2, (y, x) => {
        const massFlux = level.get(y + 1, x + 1) * dot.pStar.get(y + 1, x + 1);
        return (spacing * massFlux) / (meanPStar * dot.mapFactor.get(y + 1, x + 1));
      }),
    );
  return (u, v) => {
    const [east, north] = [asDeltas(u), asDeltas(v)];
    return {
      psi: stacked(east.map((_, k) => lessEdgeMean(streamfunction(north[k], Matrix.mul(east[k], -1))))),
      chi: stacked(east.map((_, k) => velocityPotential(east[k], north[k]))),
    };
  };
}

function wavesOf(wave: (angle: number) => number, points: number): Waves {
  const value = matrix(points, points, (m, j) => wave((Math.PI * m * j) / (points - 1)));
  const mean = matrix(points, points - 1, (m, j) => (value.get(m, j + 1) + value.get(m, j)) / 2);
  const delta = matrix(points, points - 1, (m, j) => value.get(m, j + 1) - value.get(m, j));
  const [meanSquares, deltaSquares] = [mean, delta].map((waves) => Matrix.mul(waves, waves).sum("row"));
  return { value, mean, delta, meanSquares, deltaSquares };
}

/** The sum of waves whose differences along x and y are nearest to the given ones. */
function fitting(rows: Waves, columns: Waves): Potential {
  const [ny, nx] = [rows.value.rows, columns.value.rows];
  const inverseSquares = matrix(ny, nx, (m, n) => {
    const squares = rows.meanSquares[m] * columns.deltaSquares[n] + rows.deltaSquares[m] * columns.meanSquares[n];
    return squares < 1e-9 || (m > CHEQUERED * ny && n > CHEQUERED * nx) ? 0 : 1 / squares;
  });
  return (deltaX, deltaY) => {
    const alongX = rows.mean.mmul(deltaX).mmul(columns.delta.transpose());
    const alongY = rows.delta.mmul(deltaY).mmul(columns.mean.transpose());
    const sum = rows.value.transpose().mmul(alongX.add(alongY).mul(inverseSquares)).mmul(columns.value);
    return field2([ny, nx], (y, x) => sum.get(y, x));
  };
}

/** The wind leaves a constant in ψ open. Forecasts differ least at their boundaries, so ψ is made small there. */
function lessEdgeMean(plane: Field): Field {
  const [ny, nx] = plane.shape;
  let sum = 0;
  for (let y = 1; y < ny - 1; y++) sum += plane.get(y, 0) + plane.get(y, nx - 1);
  for (let x = 0; x < nx; x++) sum += plane.get(0, x) + plane.get(ny - 1, x);
  return field2(plane.shape, (y, x) => plane.get(y, x) - sum / (2 * (ny + nx - 2)));
}

function matrix(rows: number, columns: number, valueAt: (row: number, column: number) => number): Matrix {
  const result = new Matrix(rows, columns);
  for (let i = 0; i < rows; i++) for (let j = 0; j < columns; j++) result.set(i, j, valueAt(i, j));
  return result;
}
