import { readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, it } from "vitest";
import { generateFiles } from "../../ad-transform/generate.js";
import { writeSources } from "./support.js";

async function generated(source) {
  const inputs = writeSources({ "f.ts": `import type { Const, Int } from "mm5-adjoint/kernel";\n${source}` });
  return (await generateFiles(inputs)).files;
}

/** M, L and A, without their headers and imports. */
async function codeOf(source) {
  const files = await generated(source);
  return ["Mf.ts", "Lf.ts", "Af.ts"].map((name) => files.get(name).replace(/^((\/\/|import ).*\n|\n)*/, "\n")).join("");
}

const STENCIL = `
    export function f(x: Float64Array, y: Float64Array): void {
      for (let i = 1; i < x.length - 1; i++) y[i] = x[i - 1] - 2 * x[i] + x[i + 1];
    }`;

it("a product", async () => {
  const code = await codeOf(`
    export function f(x: Float64Array, y: Float64Array): void {
      y[0] = x[0] * x[1];
    }`);
  expect(code).toMatchInlineSnapshot(`
    "
    export function Mf(x: Float64Array, y: Float64Array): void {
      checkArguments(signatures.Mf, arguments);
      y[0] = x[0] * x[1];
    }

    export function Lf(x9: Float64Array, x: Float64Array, y9: Float64Array, y: Float64Array): void {
      checkArguments(signatures.Lf, arguments);
      y[0] = x9[1] * x[0] + x9[0] * x[1];
      y9[0] = x9[0] * x9[1];
    }

    export function Af(x9: Float64Array, x: Float64Array, y9: Float64Array, y: Float64Array): void {
      checkArguments(signatures.Af, arguments);
      const seed = y[0];
      x[0] += x9[1] * seed;
      x[1] += x9[0] * seed;
      y[0] = 0;
    }
    "
  `);
});

it("an overwritten value, which is saved", async () => {
  const code = await codeOf(`
    export function f(x: Float64Array): void {
      x[0] = x[0] * x[1];
      x[1] = Math.sin(x[0]);
    }`);
  expect(code).toMatchInlineSnapshot(`
    "
    export function Mf(x: Float64Array): void {
      checkArguments(signatures.Mf, arguments);
      x[0] *= x[1];
      x[1] = Math.sin(x[0]);
    }

    export function Lf(x9: Float64Array, x: Float64Array): void {
      checkArguments(signatures.Lf, arguments);
      x[0] = x9[1] * x[0] + x9[0] * x[1];
      x9[0] *= x9[1];
      x[1] = Math.cos(x9[0]) * x[0];
      x9[1] = Math.sin(x9[0]);
    }

    export function Af(x9: Float64Array, x: Float64Array): void {
      checkArguments(signatures.Af, arguments);
      // Forward sweep.
      const xBefore = x9[0];
      x9[0] *= x9[1];
      // Backward sweep.
      const seed = x[1];
      x[1] = 0;
      x[0] += Math.cos(x9[0]) * seed;
      x9[0] = xBefore;
      const seed_b = x[0];
      x[0] = times(seed_b, x9[1]);
      x[1] += times(seed_b, x9[0]);
    }
    "
  `);
});

it("a branch, with its comment", async () => {
  const code = await codeOf(`
    export function f(x: Float64Array): void {
      // Only the excess grows.
      if (x[0] > 1) x[0] = x[0] ** 3;
      else x[1] += x[0];
    }`);
  expect(code).toMatchInlineSnapshot(`
    "
    export function Mf(x: Float64Array): void {
      checkArguments(signatures.Mf, arguments);
      // Only the excess grows.
      if (x[0] > 1) {
        x[0] = x[0] ** 3;
      } else {
        x[1] += x[0];
      }
    }

    export function Lf(x9: Float64Array, x: Float64Array): void {
      checkArguments(signatures.Lf, arguments);
      // Only the excess grows.
      if (x9[0] > 1) {
        x[0] = 3 * x9[0] ** 2 * x[0];
        x9[0] = x9[0] ** 3;
      } else {
        x[1] += x[0];
        x9[1] += x9[0];
      }
    }

    export function Af(x9: Float64Array, x: Float64Array): void {
      checkArguments(signatures.Af, arguments);
      // Only the excess grows.
      // Only the excess grows.
      if (x9[0] > 1) {
        x[0] = 3 * x9[0] ** 2 * x[0];
      } else {
        x[0] += x[1];
      }
    }
    "
  `);
});

it("independent iterations, which need no tape", async () => {
  const code = await codeOf(`
    export function f(x: Float64Array, y: Float64Array): void {
      for (let i = 0; i < x.length; i++) {
        const growth = Math.exp(x[i]);
        y[i] = growth * x[i];
      }
    }`);
  expect(code).toMatchInlineSnapshot(`
    "
    export function Mf(x: Float64Array, y: Float64Array): void {
      checkArguments(signatures.Mf, arguments);
      for (let i = 0; i < x.length; i++) {
        const x_here = x[i];
        const growth = Math.exp(x_here);
        y[i] = growth * x_here;
      }
    }

    export function Lf(x9: Float64Array, x: Float64Array, y9: Float64Array, y: Float64Array): void {
      checkArguments(signatures.Lf, arguments);
      for (let i = 0; i < x9.length; i++) {
        const x9_here = x9[i];
        const growth9 = Math.exp(x9_here);
        const x_here = x[i];
        const growth = damped(x_here, growth9);
        y[i] = x9_here * growth + growth9 * x_here;
        y9[i] = growth9 * x9_here;
      }
    }

    export function Af(x9: Float64Array, x: Float64Array, y9: Float64Array, y: Float64Array): void {
      checkArguments(signatures.Af, arguments);
      for (let i = 0; i < x9.length; i++) {
        const x9_here = x9[i];
        const growth9 = Math.exp(x9_here);
        const seed = y[i];
        const growth = x9_here * seed;
        let x_here_sum = growth9 * seed;
        y[i] = 0;
        x_here_sum += times(growth, growth9);
        x[i] += x_here_sum;
      }
    }
    "
  `);
});

it("a stencil", async () => {
  const code = await codeOf(STENCIL);
  expect(code).toMatchInlineSnapshot(`
    "
    export function Mf(x: Float64Array, y: Float64Array): void {
      checkArguments(signatures.Mf, arguments);
      if (1 < x.length - 1) {
        let x_im1 = x[0];
        let x_here = x[1];
        for (let i = 1; i < x.length - 1; i++) {
          const x_ip1 = x[i + 1];
          y[i] = x_im1 - 2 * x_here + x_ip1;
          x_im1 = x_here;
          x_here = x_ip1;
        }
      }
    }

    export function Lf(x9: Float64Array, x: Float64Array, y9: Float64Array, y: Float64Array): void {
      checkArguments(signatures.Lf, arguments);
      if (1 < x9.length - 1) {
        let x_im1 = x[0];
        let x_here = x[1];
        let x9_im1 = x9[0];
        let x9_here = x9[1];
        for (let i = 1; i < x9.length - 1; i++) {
          const x_ip1 = x[i + 1];
          y[i] = x_im1 - 2 * x_here + x_ip1;
          const x9_ip1 = x9[i + 1];
          y9[i] = x9_im1 - 2 * x9_here + x9_ip1;
          x_im1 = x_here;
          x_here = x_ip1;
          x9_im1 = x9_here;
          x9_here = x9_ip1;
        }
      }
    }

    export function Af(x9: Float64Array, x: Float64Array, y9: Float64Array, y: Float64Array): void {
      checkArguments(signatures.Af, arguments);
      if (1 < x9.length - 1) {
        let x_im1_sum = 0;
        let x_here_sum = 0;
        for (let i = 1; i < x9.length - 1; i++) {
          const seed = y[i];
          x_im1_sum += seed;
          x_here_sum -= 2 * seed;
          const x_ip1_sum = seed;
          y[i] = 0;
          x[i - 1] += x_im1_sum;
          x_im1_sum = x_here_sum;
          x_here_sum = x_ip1_sum;
        }
        x[x9.length - 2] += x_im1_sum;
        x[x9.length - 1] += x_here_sum;
      }
    }
    "
  `);
});

it("a recurrence, which is taped", async () => {
  const code = await codeOf(`
    export function f(x: Float64Array): void {
      for (let i = 1; i < x.length; i++) x[i] *= x[i - 1];
    }`);
  expect(code).toMatchInlineSnapshot(`
    "
    export function Mf(x: Float64Array): void {
      checkArguments(signatures.Mf, arguments);
      for (let i = 1; i < x.length; i++) {
        x[i] *= x[i - 1];
      }
    }

    export function Lf(x9: Float64Array, x: Float64Array): void {
      checkArguments(signatures.Lf, arguments);
      for (let i = 1; i < x9.length; i++) {
        const x9_im1 = x9[i - 1];
        const x9_here = x9[i];
        x[i] = x9_im1 * x[i] + x9_here * x[i - 1];
        x9[i] = x9_here * x9_im1;
      }
    }

    export function Af(x9: Float64Array, x: Float64Array): void {
      checkArguments(signatures.Af, arguments);
      // Forward sweep.
      for (let i = 1; i < x9.length; i++) {
        const x9_here = x9[i];
        tape.push(x9_here);
        x9[i] = x9_here * x9[i - 1];
      }
      // Backward sweep.
      for (let i = x9.length - 1; i > 0; i--) {
        x9[i] = tape.pop();
        const seed = x[i];
        x[i] = x9[i - 1] * seed;
        x[i - 1] += x9[i] * seed;
      }
    }
    "
  `);
});

it("a linear recurrence, which is not", async () => {
  const code = await codeOf(`
    export function f(x: Float64Array): void {
      for (let i = 1; i < x.length; i++) x[i] += 0.5 * x[i - 1];
    }`);
  expect(code).toMatchInlineSnapshot(`
    "
    export function Mf(x: Float64Array): void {
      checkArguments(signatures.Mf, arguments);
      for (let i = 1; i < x.length; i++) {
        x[i] += 0.5 * x[i - 1];
      }
    }

    export function Lf(x9: Float64Array, x: Float64Array): void {
      checkArguments(signatures.Lf, arguments);
      for (let i = 1; i < x9.length; i++) {
        x[i] += 0.5 * x[i - 1];
        x9[i] += 0.5 * x9[i - 1];
      }
    }

    export function Af(x9: Float64Array, x: Float64Array): void {
      checkArguments(signatures.Af, arguments);
      // Backward sweep.
      for (let i = x9.length - 1; i > 0; i--) {
        x[i - 1] += 0.5 * x[i];
      }
    }
    "
  `);
});

it("a while loop, whose trips are counted", async () => {
  const code = await codeOf(`
    export function f(x: Float64Array): void {
      while (x[0] < 10) x[0] *= x[1];
    }`);
  expect(code).toMatchInlineSnapshot(`
    "
    export function Mf(x: Float64Array): void {
      checkArguments(signatures.Mf, arguments);
      while (x[0] < 10) {
        x[0] *= x[1];
      }
    }

    export function Lf(x9: Float64Array, x: Float64Array): void {
      checkArguments(signatures.Lf, arguments);
      while (x9[0] < 10) {
        const x9_at1 = x9[1];
        const x9_at0 = x9[0];
        x[0] = x9_at1 * x[0] + x9_at0 * x[1];
        x9[0] = x9_at0 * x9_at1;
      }
    }

    export function Af(x9: Float64Array, x: Float64Array): void {
      checkArguments(signatures.Af, arguments);
      // Forward sweep.
      let trips = 0;
      while (x9[0] < 10) {
        const x9_at0 = x9[0];
        tape.push(x9_at0);
        x9[0] = x9_at0 * x9[1];
        trips += 1;
      }
      // Backward sweep.
      for (let trip = trips; trip > 0; trip--) {
        x9[0] = tape.pop();
        const seed = x[0];
        x[0] = x9[1] * seed;
        x[1] += x9[0] * seed;
      }
    }
    "
  `);
});

it("a call, which is split into two sweeps", async () => {
  const code = await codeOf(`
    function scan(x: Float64Array): void {
      for (let i = 1; i < x.length; i++) x[i] *= x[i - 1];
    }
    export function f(x: Float64Array): void {
      scan(x);
      x[0] = x[2] ** 2;
    }`);
  expect(code).toMatchInlineSnapshot(`
    "
    function Mscan(x: Float64Array): void {
      for (let i = 1; i < x.length; i++) {
        x[i] *= x[i - 1];
      }
    }

    export function Mf(x: Float64Array): void {
      checkArguments(signatures.Mf, arguments);
      Mscan(x);
      x[0] = x[2] ** 2;
    }

    function Lscan(x9: Float64Array, x: Float64Array): void {
      for (let i = 1; i < x9.length; i++) {
        const x9_im1 = x9[i - 1];
        const x9_here = x9[i];
        x[i] = x9_im1 * x[i] + x9_here * x[i - 1];
        x9[i] = x9_here * x9_im1;
      }
    }

    export function Lf(x9: Float64Array, x: Float64Array): void {
      checkArguments(signatures.Lf, arguments);
      Lscan(x9, x);
      x[0] = 2 * x9[2] * x[2];
      x9[0] = x9[2] ** 2;
    }

    /** Runs scan and records what its adjoint will need. */
    function Rscan(x9: Float64Array): void {
      for (let i = 1; i < x9.length; i++) {
        const x9_here = x9[i];
        tape.push(x9_here);
        x9[i] = x9_here * x9[i - 1];
      }
    }

    function Ascan(x9: Float64Array, x: Float64Array): void {
      for (let i = x.length - 1; i > 0; i--) {
        x9[i] = tape.pop();
        const seed = x[i];
        x[i] = times(seed, x9[i - 1]);
        x[i - 1] += times(seed, x9[i]);
      }
    }

    export function Af(x9: Float64Array, x: Float64Array): void {
      checkArguments(signatures.Af, arguments);
      // Forward sweep.
      Rscan(x9);
      // Backward sweep.
      const seed = x[0];
      x[0] = 0;
      x[2] += 2 * x9[2] * seed;
      Ascan(x9, x);
    }
    "
  `);
});

it("a record", async () => {
  const code = await codeOf(`
    interface Spring { position: number; stiffness: Const<number>; force: Float64Array }
    export function f(spring: Spring): void {
      spring.force[0] = -spring.stiffness * spring.position;
    }`);
  expect(code).toMatchInlineSnapshot(`
    "
    export function Mf(spring: Spring): void {
      checkArguments(signatures.Mf, arguments);
      const { position, stiffness, force } = spring;
      force[0] = -stiffness * position;
    }

    export function Lf(spring9: Spring, spring: SpringDerivative): void {
      checkArguments(signatures.Lf, arguments);
      const { position: position9, stiffness, force: force9 } = spring9;
      const { position, force } = spring;
      force[0] = -stiffness * position;
      force9[0] = -stiffness * position9;
    }

    export function Af(spring9: Spring, spring: SpringDerivative): void {
      checkArguments(signatures.Af, arguments);
      const { stiffness } = spring9;
      const { force } = spring;
      spring.position += -stiffness * force[0];
      force[0] = 0;
    }
    "
  `);
});

it("scalar arguments and a result", async () => {
  const code = await codeOf(`
    export function f(a: number, n: Int, b: number): number {
      return n * a * b;
    }`);
  expect(code).toMatchInlineSnapshot(`
    "
    export function Mf(a: number, n: number, b: number): number {
      checkArguments(signatures.Mf, arguments);
      let f = 0;
      f = n * a * b;
      return f;
    }

    export function Lf(a9: number, a: number, n: number, b9: number, b: number): [number, number] {
      checkArguments(signatures.Lf, arguments);
      let f9 = 0;
      let f = 0;
      f = b9 * (n * a) + n * a9 * b;
      f9 = n * a9 * b9;
      return [f9, f];
    }

    export function Af(a9: number, a: number, n: number, b9: number, b: number, result: number): [number, number] {
      checkArguments(signatures.Af, arguments);
      a += n * (b9 * result);
      b += n * a9 * result;
      return [a, b];
    }
    "
  `);
});

it.each([
  ["work[i]", false],
  ["work[0]", true],
])("the adjoint of %s is cleared only if it will be read again: %s", async (element, isCleared) => {
  const files = await generated(`
    export function f(x: Float64Array, y: Float64Array): void {
      const work = new Float64Array(x.length);
      for (let i = 0; i < x.length; i++) ${element} = x[i] * x[i];
      for (let i = 0; i < x.length; i++) y[i] += work[i];
    }`);
  expect(files.get("Af.ts").includes(`${element} = 0;`)).toBe(isCleared);
});

it("a stencil's adjoint in C, which gathers into one store", async () => {
  const text = (await generated(STENCIL)).get("native/Af.c");
  const [loop] = /^( +)FOR_EACH_VECTOR.*?^\1\)/ms.exec(text);
  expect(`\n${loop}\n`).toMatchInlineSnapshot(`
    "
          FOR_EACH_VECTOR_PEELED(i_, limit_, 2, left_,
            const Mask active_ = begun_ & mask_of_first(left_);
            Lanes xSum_ = lanes_of(-0.0);
            Lanes xSum_b_ = lanes_of(-0.0);
            Lanes xSum_c_ = lanes_of(-0.0);
            Lanes yHere_ = lanes_load_leading(y_ + (i_), active_);
            const Lanes seed_ = yHere_;
            xSum_ = xSum_ + seed_;
            xSum_b_ = xSum_b_ + -(lanes_of(2.0) * seed_);
            xSum_c_ = xSum_c_ + seed_;
            yHere_ = lanes_of(0.0);
            lanes_store_row(y_ + (i_), yHere_, active_);
            xSum_ = lanes_blend(active_, xSum_, lanes_of(-0.0));
            xSum_b_ = lanes_blend(active_, xSum_b_, lanes_of(-0.0));
            xSum_c_ = lanes_blend(active_, xSum_c_, lanes_of(-0.0));
            lanes_add_row(x_ + (i_ - 1), xSum_ + lanes_shift(xSum_b_ + lanes_shift(xSum_c_, &carry_), &carry_b_), begun_ & mask_of_first(left_ + 2));
            begun_ = mask_of(true);
          )
    "
  `);
});

it("the model's adjoint has at most three times the lines of its forward code", () => {
  const folder = join(fileURLToPath(import.meta.url), "../../../generated");
  const linesOf = (family) =>
    readdirSync(folder, { recursive: true, encoding: "utf8" })
      .filter((path) => basename(path).startsWith(family) && path.endsWith(".ts"))
      .reduce((sum, path) => sum + readFileSync(join(folder, path), "utf8").split("\n").length, 0);
  expect(linesOf("A") / linesOf("M")).toBeLessThanOrEqual(3);
});
