/** Makes winds consistent with mass continuity, so that a run starts without a burst of fast waves. */
import { GRAVITY, R_DRY } from "../../model/constants.js";
import { clamp } from "../common/numbers.js";
import type { Atmosphere, Domain, Field } from "./case.js";
import { crossesToDots, emptyField, field2, field3, layerMidpoints, meanAtCross } from "./fields.js";
import { referenceTemperature } from "./reference-state.js";

type Wind = Pick<Atmosphere, "u" | "v">;

/** d(p* u / m)/dx + d(p* v / m)/dy in each layer, at crosses, Pa/s. */
function massDivergence({ nz, ny, nx, spacing, pStar, mapFactorDot }: Domain, { u, v }: Wind): Field {
  const weight = crossesToDots(pStar).data.map((mu, at) => mu / mapFactorDot.data[at] / (2 * spacing));
  const divergence = emptyField(nz, ny - 1, nx - 1);
  for (let k = 0, at = 0; k < nz; k++) {
    const outflow = (dot: number, east: number, north: number): number =>
      weight[dot] * (east * u.data[k * ny * nx + dot] + north * v.data[k * ny * nx + dot]);
    for (let y = 0; y < ny - 1; y++) {
      for (let dot = y * nx; dot < (y + 1) * nx - 1; dot++) {
        divergence.data[at++] =
          outflow(dot, -1, -1) + outflow(dot + 1, 1, -1) + outflow(dot + nx, -1, 1) + outflow(dot + nx + 1, 1, 1);
      }
    }
  }
  return divergence;
}

/** The mean over each column of the mass divergence, Pa/s. */
export function columnDivergence(domain: Domain, wind: Wind): Field {
  return columnMean(domain, massDivergence(domain, wind));
}

function columnMean({ nz, sigma, pStar }: Domain, layers: Field): Field {
  return field2(pStar.shape, (y, x) => {
    let sum = 0;
    for (let k = 0; k < nz; k++) sum += (sigma[k + 1] - sigma[k]) * layers.get(k, y, x);
    return sum;
  });
}

/** Takes the column-mean divergence out of the wind inside the outermost ring, mostly aloft: in proportion to 1 - sigma. */
export function removeColumnDivergence(domain: Domain, { u, v }: Wind): void {
  const { nz, ny, nx, spacing, mapFactorDot } = domain;
  const potential = solvePoisson(columnDivergence(domain, { u, v }), spacing);
  const pStar = crossesToDots(domain.pStar);
  const midpoints = layerMidpoints(domain.sigma);
  for (let y = 0; y < ny; y++) {
    for (let x = 0; x < nx; x++) {
      const [north, east] = [clamp(y, 1, ny - 2), clamp(x, 1, nx - 2)];
      const rising = potential.get(north, east) - potential.get(north - 1, east - 1);
      const falling = potential.get(north - 1, east) - potential.get(north, east - 1);
      const scale = mapFactorDot.get(y, x) / (pStar.get(y, x) * 2 * spacing);
      for (let k = 0; k < nz; k++) {
        const share = 2 * (1 - midpoints[k]) * scale;
        u.set(k, y, x, u.get(k, y, x) - share * (rising + falling));
        v.set(k, y, x, v.get(k, y, x) - share * (rising - falling));
      }
    }
  }
}

/** The B grid's Laplacian joins diagonal neighbours. Solved by over-relaxation, with zero on the outermost ring. */
function solvePoisson({ shape, data: source }: Field, spacing: number): Field {
  const [ny, nx] = shape;
  const solution = emptyField(ny, nx);
  const chi = solution.data;
  const jacobiRadius = Math.cos(Math.PI / (ny - 1)) * Math.cos(Math.PI / (nx - 1));
  const relaxation = 2 / (1 + Math.sqrt(1 - jacobiRadius ** 2));
  // At this optimal factor each sweep multiplies the error by (relaxation - 1).
  const sweeps = Math.log(1e-10) / Math.log(relaxation - 1);
  for (let sweep = 0; sweep < sweeps; sweep++) {
    for (let y = 1; y < ny - 1; y++) {
      for (let at = y * nx + 1; at < (y + 1) * nx - 1; at++) {
        const neighbours = chi[at - nx - 1] + chi[at - nx + 1] + chi[at + nx - 1] + chi[at + nx + 1];
        chi[at] += relaxation * ((neighbours - 2 * spacing * spacing * source[at]) / 4 - chi[at]);
      }
    }
  }
  return solution;
}

/** w = -omega / (rho0 g) on the interfaces, and 0 at the top. */
export function verticalWind({ sigma, reference, pStar }: Domain, omega: Field): Field {
  return field3(omega.shape, (k, y, x) => {
    const p0 = reference.topPressure + sigma[k] * pStar.get(y, x);
    return k === 0 ? 0 : (-omega.get(k, y, x) * R_DRY * referenceTemperature(reference, p0)) / (p0 * GRAVITY);
  });
}

/** omega = p* sigmadot + sigma m v . grad p* on the interfaces, with sigmadot from continuity, Pa/s. */
export function pressureVelocity(domain: Domain, wind: Wind): Field {
  const { nz, ny, nx, spacing, sigma, pStar, mapFactorCross } = domain;
  const divergence = massDivergence(domain, wind);
  // What is left of the column mean, on the outermost ring, changes the surface pressure and crosses no sigma surface.
  const mean = columnMean(domain, divergence);
  const omega = emptyField(nz + 1, ny - 1, nx - 1);
  const downslope = Array.from({ length: nz }, (_, k) => {
    const [u, v] = [wind.u.pick(k), wind.v.pick(k)];
    return field2(pStar.shape, (y, x) => {
      const eastward = pStar.get(y, Math.min(x + 1, nx - 2)) - pStar.get(y, Math.max(x - 1, 0));
      const northward = pStar.get(Math.min(y + 1, ny - 2), x) - pStar.get(Math.max(y - 1, 0), x);
      return (meanAtCross(u, y, x) * eastward + meanAtCross(v, y, x) * northward) / (2 * spacing);
    });
  });
  for (let y = 0; y < ny - 1; y++) {
    for (let x = 0; x < nx - 1; x++) {
      const m = mapFactorCross.get(y, x);
      let acrossSigma = 0;
      for (let k = nz; k > 0; k--) {
        const alongSigma = (downslope[k - 1].get(y, x) + downslope[Math.min(k, nz - 1)].get(y, x)) / 2;
        omega.set(k, y, x, acrossSigma + sigma[k] * m * alongSigma);
        acrossSigma += m * m * (divergence.get(k - 1, y, x) - mean.get(y, x)) * (sigma[k] - sigma[k - 1]);
      }
    }
  }
  return omega;
}
