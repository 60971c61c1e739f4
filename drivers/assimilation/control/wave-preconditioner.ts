/**
 * A rough inverse of the Hessian of the direct observations' cost, in the scaled variables. It changes the path to the
 * minimum, and neither the cost nor its gradient. The Hessian is large wherever a change sets off fast waves:
 * - divergence of a whole column makes Lamb waves, with large p′;
 * - divergence and temperature at short wavelengths make gravity waves, with large w;
 * - values on the outermost ring persist as boundary values, and so force the model throughout the window.
 */
import { CP_DRY, R_DRY } from "../../../model/constants.js";
import { addScaled, dot, product } from "../../algebra/arrays.js";
import type { Layout } from "../../algebra/layout.js";
import { diagonal, symmetric, type LinearOperator } from "../../algebra/operator.js";
import { sineTransform } from "../../algebra/sine-transform.js";
import { Vector } from "../../algebra/vector.js";
import type { Domain } from "../../cases/case.js";
import { field2, field3, layerMidpoints } from "../../cases/fields.js";

/** Tuned for a 3 h window at 120 km. Changing one by a factor of 2 changes the convergence little. */
const LAMB_WAVES = 0.05;
const GRAVITY_WAVES = { wind: 2, temperature: 0.2 }; // the second in K⁻²
/** Relative to the wind. p′ and w adjust within minutes, so only the first observation sees their initial values. */
const GAIN: Record<string, number> = { PP: 2, W: 3, T: 1.5 };
const EDGE_GAIN = { pressure: 0.01, others: 0.4 };
const TENDENCY_GAIN = { pressure: 0.05, others: 1 };

/** Density times the speed of sound at the ground: p′ for each m/s of a Lamb wave. */
const IMPEDANCE = 380;

/** For the boundary tendencies, in this layout. */
export function tendencyPreconditioner(layout: Layout): LinearOperator {
  const gains = new Vector(layout).map(() => TENDENCY_GAIN.others);
  gains.values("PP_TENDENCY").fill(TENDENCY_GAIN.pressure);
  return diagonal(gains);
}

/** For the initial fields, in units of `scales`. */
export function wavePreconditioner(domain: Domain, scales: Vector): LinearOperator {
  const { nz, ny, nx } = domain;
  const transform = sineTransform(ny - 1, nx - 1);
  const wavenumbers = squaredWavenumbers([ny - 1, nx - 1]);
  const crosses = wavenumbers.length;
  const gravityDamping = wavenumbers.map((k2) => 1 / (1 + GRAVITY_WAVES.wind * k2));
  const temperatureDamping = Array.from(layerMidpoints(domain.sigma), (sigma, k) => {
    // The ground and the lid hold w to zero, so warm air near either makes weak waves.
    const waves = GRAVITY_WAVES.temperature * 4 * sigma * (1 - sigma) * scales.field("T").get(k, 0, 0) ** 2;
    return wavenumbers.map((k2) => 1 / (1 + waves * k2));
  });
  const lamb = lambProfile(domain, scales);
  const lambSquared = dot(lamb, lamb);
  const rootGains = rootsOfGains(scales);

  function dampTemperature(t: Float64Array): void {
    for (let k = 0; k < nz; k++) {
      const level = t.subarray(k * crosses, (k + 1) * crosses);
      level.set(transform(product(transform(level), temperatureDamping[k])));
    }
  }

  /** Multiplies the divergent wind by ((1 + cK²) I + l lᵀ)⁻¹, where l is the Lamb profile, and keeps the rest. */
  function dampDivergence(u: Float64Array, v: Float64Array): void {
    const spectra = Array.from(lamb, (_, k) => transform(divergence(u, v, k)));
    const lambWaves = new Float64Array(crosses);
    for (let k = 0; k < nz; k++) addScaled(lambWaves, lamb[k], spectra[k]);
    for (let n = 0; n < crosses; n++) lambWaves[n] *= gravityDamping[n] / (1 + gravityDamping[n] * lambSquared);
    for (let k = 0; k < nz; k++) {
      // The divergence becomes the velocity potential of the wind that is removed.
      const spectrum = spectra[k];
      for (let n = 0; n < crosses; n++) {
        const kept = gravityDamping[n] * (spectrum[n] - lamb[k] * lambWaves[n]);
        spectrum[n] = (spectrum[n] - kept) / wavenumbers[n];
      }
      addGradient(transform(spectrum), u, v, k);
    }
  }

  /** At the crosses of layer k, in grid units. */
  function divergence(u: Float64Array, v: Float64Array, k: number): Float64Array {
    const result = new Float64Array(crosses);
    for (let y = 0, cross = 0; y < ny - 1; y++) {
      for (let x = 0; x < nx - 1; x++, cross++) {
        const south = (k * ny + y) * nx + x;
        const north = south + nx;
        const eastward = u[south + 1] + u[north + 1] - u[south] - u[north];
        const northward = v[north] + v[north + 1] - v[south] - v[south + 1];
        result[cross] = (eastward + northward) / 2;
      }
    }
    return result;
  }

  /** Minus the transpose of `divergence`. */
  function addGradient(potential: Float64Array, u: Float64Array, v: Float64Array, k: number): void {
    for (let y = 0, cross = 0; y < ny - 1; y++) {
      for (let x = 0; x < nx - 1; x++, cross++) {
        const south = (k * ny + y) * nx + x;
        const north = south + nx;
        const half = potential[cross] / 2;
        u[south] += half;
        u[north] += half;
        u[south + 1] -= half;
        u[north + 1] -= half;
        v[south] += half;
        v[south + 1] += half;
        v[north] -= half;
        v[north + 1] -= half;
      }
    }
  }

  return symmetric(scales.layout, (gradient) => {
    const vector = gradient.times(rootGains);
    dampTemperature(vector.values("T"));
    dampDivergence(vector.values("U"), vector.values("V"));
    return vector.times(rootGains);
  });
}

/** K², in grid units: the eigenvalues of minus the B grid's divergence of a gradient, whose eigenvectors are sines. */
function squaredWavenumbers(shape: number[]): Float64Array {
  return field2(shape, (...waves) => {
    const [north, east] = waves.map((wave, axis) => Math.sin((Math.PI * (wave + 1)) / (2 * shape[axis] + 2)) ** 2);
    return 4 * (east * (1 - north) + north * (1 - east));
  }).data;
}

/** The scaled p′ of the Lamb wave that a unit of scaled wind in each layer makes. Its wind varies as p^(−R/cp). */
function lambProfile({ sigma, reference }: Domain, scales: Vector): Float64Array {
  const scaleOf = (name: string, k: number): number => scales.field(name).get(k, 0, 0);
  const top = reference.topPressure / reference.seaLevelPressure;
  const pressures = layerMidpoints(sigma).map((level) => top + level * (1 - top));
  const response = Math.hypot(...pressures.map((pressure, k) => (IMPEDANCE * pressure) / scaleOf("PP", k)));
  return pressures.map(
    (pressure, k) =>
      response *
      (sigma[k + 1] - sigma[k]) *
      (2 * pressure) ** (-R_DRY / CP_DRY) *
      Math.sqrt(LAMB_WAVES * scaleOf("U", k) * scaleOf("V", k)),
  );
}

function rootsOfGains(scales: Vector): Vector {
  const gains = scales.map(() => 1);
  for (const { name, shape } of scales.layout.parts.filter(({ shape }) => shape.length === 3)) {
    const edge = name === "PP" ? EDGE_GAIN.pressure : EDGE_GAIN.others;
    const isEdge = (y: number, x: number): boolean => y % (shape[1] - 1) === 0 || x % (shape[2] - 1) === 0;
    gains.values(name).set(field3(shape, (_, y, x) => (GAIN[name] ?? 1) * (isEdge(y, x) ? edge : 1)).data);
  }
  const roots = gains.map(Math.sqrt);
  // Divergence needs u and v in one unit: the geometric mean of their scales.
  const [u, v, uScale, vScale] = [roots, scales].flatMap((vector) => [vector.values("U"), vector.values("V")]);
  for (let i = 0; i < u.length; i++) {
    const ratio = Math.sqrt(vScale[i] / uScale[i]);
    u[i] *= ratio;
    v[i] /= ratio;
  }
  return roots;
}
