import { gaussian, seededRandom } from "../../../../ad-transform/verify/random.js";
import { dot, norm } from "../../../../drivers/algebra/arrays.js";
import { Vector } from "../../../../drivers/algebra/vector.js";
import { createGrid } from "../../../../drivers/cases/grid.js";
import { R_DRY } from "../../../../model/constants.js";
import { deltaXAtDot, deltaYAtDot, meanAtDot } from "../../../../model/operators.js";

/** Errors drawn from a covariance. */
export function draws(covariance, count, seed = 1) {
  const random = seededRandom(seed);
  const { squareRoot } = covariance;
  const noise = () => new Vector(squareRoot.domain).map(() => gaussian(random));
  return Array.from({ length: count }, () => squareRoot.apply(noise()));
}

/** The covariance of every value with the one at a point: a column of B, by field. */
export function column({ squareRoot }, name, ...point) {
  const unit = new Vector(squareRoot.range);
  unit.field(name).set(...point, 1);
  return squareRoot.apply(squareRoot.transpose(unit)).fields();
}

/** How the geostrophic wind of an increment's pressure at level k compares with its wind. */
export function geostrophy({ weatherCase: { domain, initial } }, { U, V, PP }, k) {
  const { pressure } = createGrid(domain, false).reference;
  const [actual, geostrophic] = [[], []];
  for (let y = 1; y < domain.ny - 1; y++) {
    for (let x = 1; x < domain.nx - 1; x++) {
      const density = meanAtDot(pressure, k, y, x) / (R_DRY * meanAtDot(initial.t, k, y, x));
      const scale = domain.mapFactorDot.get(y, x) / (density * domain.coriolis.get(y, x) * domain.spacing);
      actual.push(U.get(k, y, x), V.get(k, y, x));
      geostrophic.push(-scale * deltaYAtDot(PP, k, y, x), scale * deltaXAtDot(PP, k, y, x));
    }
  }
  const product = dot(actual, geostrophic);
  return { slope: product / dot(actual, actual), correlation: product / (norm(actual) * norm(geostrophic)) };
}
