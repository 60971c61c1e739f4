/**
 * A rough inverse of the Hessian of the direct observations' cost, in the scaled variables. It changes the path to the
 * minimum, and neither the cost nor its gradient. The Hessian is large wherever a change sets off fast waves:
 * - divergence of a whole column makes Lamb waves, with large p′;
 * - divergence and temperature at short wavelengths make gravity waves, with large w;
 * - values on the outermost ring persist as boundary values, and so force the model throughout the window.
 */
import { CP_DRY, R_DRY } from "../../model/constants.js";
import type { Domain } from "../cases/case.js";
import { field2, field3, layerMidpoints } from "../cases/fields.js";
import type { Preconditioner } from "../minimisers/lbfgs.js";
import { dot } from "../minimisers/vectors.js";
import type { Layout } from "../model/layout.js";
import { sineTransform } from "./sine-transform.js";

/** Tuned for a 3 h window at 120 km. Changing one by a factor of 2 changes the convergence little. */
const LAMB_WAVES = 0.05;
const GRAVITY_WAVES = { wind: 2, temperature: 0.2 }; // the second in K⁻²
/** Relative to the wind. p′ and w adjust within minutes, so only the first observation sees their initial values. */
const GAIN: Record<string, number> = { PP: 2, W: 3, T: 1.5 };
const EDGE_GAIN = { pressure: 0.01, others: 0.4 };

/** Density times the speed of sound at the ground: p′ for each m/s of a Lamb wave. */
const IMPEDANCE = 380;

/** The four dots around a cross, with the weights of u and v in its divergence. */
const CORNERS = [0, 1].flatMap((dy) => [0, 1].map((dx) => ({ dy, dx, ofU: dx - 0.5, ofV: dy - 0.5 })));

export function wavePreconditioner(domain: Domain, layout: Layout, scales: Float64Array): Preconditioner {
  const { nz, ny, nx } = domain;
  const crosses = [ny - 1, nx - 1];
  const transform = sineTransform(ny - 1, nx - 1);
  const wavenumbers = squaredWavenumbers(crosses);
  const gravityDamping = wavenumbers.map((k2) => 1 / (1 + GRAVITY_WAVES.wind * k2));
  const lamb = lambProfile(domain, layout, scales);
  const lambSquared = dot(lamb, lamb);
  const rootGains = rootsOfGains(layout, scales);

  function dampTemperature(vector: Float64Array): void {
    const t = layout.values(vector, "T");
    layerMidpoints(domain.sigma).forEach((sigma, k) => {
      // The ground and the lid hold w to zero, so warm air near either makes weak waves.
      const waves = GRAVITY_WAVES.temperature * 4 * sigma * (1 - sigma) * layout.view(scales, "T").get(k, 0, 0) ** 2;
      const level = t.subarray(k * wavenumbers.length, (k + 1) * wavenumbers.length);
      level.set(transform(transform(level).map((value, n) => value / (1 + waves * wavenumbers[n]))));
    });
  }

  /** Multiplies the divergent wind by ((1 + cK²) I + l lᵀ)⁻¹, where l is the Lamb profile, and keeps the rest. */
  function dampDivergence(vector: Float64Array): void {
    const [u, v] = [layout.values(vector, "U"), layout.values(vector, "V")];
    const dotAt = (k: number, y: number, x: number): number => (k * ny + y) * nx + x;
    const spectra = Array.from(lamb, (_, k) => {
      const divergence = field2(crosses, (y, x) => {
        let sum = 0;
        for (const { dy, dx, ofU, ofV } of CORNERS)
          sum += ofU * u[dotAt(k, y + dy, x + dx)] + ofV * v[dotAt(k, y + dy, x + dx)];
        return sum;
      });
      return transform(divergence.data);
    });
    const lambWaves = gravityDamping.map(
      (damping, n) =>
        (damping * spectra.reduce((sum, level, k) => sum + lamb[k] * level[n], 0)) / (1 + damping * lambSquared),
    );
    for (let k = 0; k < nz; k++) {
      // The velocity potential of the wind that is removed.
      const potential = transform(
        spectra[k].map((value, n) => (value - gravityDamping[n] * (value - lamb[k] * lambWaves[n])) / wavenumbers[n]),
      );
      potential.forEach((value, n) => {
        const [y, x] = [Math.floor(n / (nx - 1)), n % (nx - 1)];
        for (const { dy, dx, ofU, ofV } of CORNERS) {
          u[dotAt(k, y + dy, x + dx)] -= ofU * value;
          v[dotAt(k, y + dy, x + dx)] -= ofV * value;
        }
      });
    }
  }

  return (gradient) => {
    const vector = gradient.map((value, i) => value * rootGains[i]);
    dampTemperature(vector);
    dampDivergence(vector);
    return vector.map((value, i) => value * rootGains[i]);
  };
}

/** K², in grid units: the eigenvalues of minus the B grid's divergence of a gradient, whose eigenvectors are sines. */
function squaredWavenumbers(shape: number[]): Float64Array {
  return field2(shape, (...waves) => {
    const [north, east] = waves.map((wave, axis) => Math.sin((Math.PI * (wave + 1)) / (2 * shape[axis] + 2)) ** 2);
    return 4 * (east * (1 - north) + north * (1 - east));
  }).data;
}

/** The scaled p′ of the Lamb wave that a unit of scaled wind in each layer makes. Its wind varies as p^(−R/cp). */
function lambProfile({ sigma, reference }: Domain, layout: Layout, scales: Float64Array): Float64Array {
  const scaleOf = (name: string, k: number): number => layout.view(scales, name).get(k, 0, 0);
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

function rootsOfGains(layout: Layout, scales: Float64Array): Float64Array {
  const gains = layout.create();
  for (const { name, shape, offset } of layout.parts) {
    if (shape.length === 2) {
      layout.values(gains, name).fill(1);
      continue;
    }
    const edge = name === "PP" ? EDGE_GAIN.pressure : EDGE_GAIN.others;
    const isEdge = (y: number, x: number): boolean => y % (shape[1] - 1) === 0 || x % (shape[2] - 1) === 0;
    gains.set(field3(shape, (_, y, x) => (GAIN[name] ?? 1) * (isEdge(y, x) ? edge : 1)).data, offset);
  }
  const roots = gains.map(Math.sqrt);
  // Divergence needs u and v in one unit: the geometric mean of their scales.
  const [u, v] = [layout.part("U"), layout.part("V")];
  for (let i = 0; i < u.size; i++) {
    const ratio = Math.sqrt(scales[v.offset + i] / scales[u.offset + i]);
    roots[u.offset + i] *= ratio;
    roots[v.offset + i] /= ratio;
  }
  return roots;
}
