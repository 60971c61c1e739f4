/** The heat equation on a plate of varying diffusivity, whose edges keep their temperature. */
import { zeros, type Const, type Field2, type Int } from "mm5-adjoint/kernel";

/** One explicit step of ∂u/∂t = κ ∇²u, with κ in units of Δx² / Δt. */
function diffuse(u: Field2, kappa: Field2): void {
  const [ny, nx] = u.shape;
  const laplacian = zeros(ny, nx);
  for (let y = 1; y < ny - 1; y++) {
    for (let x = 1; x < nx - 1; x++) {
      laplacian.set(y, x, u.get(y - 1, x) + u.get(y + 1, x) + u.get(y, x - 1) + u.get(y, x + 1) - 4 * u.get(y, x));
    }
  }
  for (let y = 1; y < ny - 1; y++) {
    for (let x = 1; x < nx - 1; x++) u.set(y, x, u.get(y, x) + kappa.get(y, x) * laplacian.get(y, x));
  }
}

/** Half the squared distance of the last temperatures from the target. */
export function stencil(initial: Field2, kappa: Field2, target: Const<Field2>, steps: Int): number {
  const [ny, nx] = initial.shape;
  const u = zeros(ny, nx);
  for (let y = 0; y < ny; y++) for (let x = 0; x < nx; x++) u.set(y, x, initial.get(y, x));
  for (let step = 0; step < steps; step++) diffuse(u, kappa);
  let sum = 0;
  for (let y = 0; y < ny; y++) for (let x = 0; x < nx; x++) sum += (u.get(y, x) - target.get(y, x)) ** 2;
  return sum / 2;
}
