import ndarray from "ndarray";
import { beforeAll, describe, expect, it } from "vitest";
import { compile } from "../../ad-transform/compile.js";
import { leafShapes } from "../../ad-transform/ir/shapes.js";
import { BACKENDS, loadFiles, writeSources } from "./support.js";

const files = writeSources({
  "k.ts": `import { add, type Const, type Field2, type Int } from "mm5-adjoint/kernel";
export function square(a: Field2, b: Field2): void {
  for (let j = 0; j < a.shape[0]; j++) for (let i = 0; i < a.shape[1]; i++) add(b, j, i, a.get(j, i) ** 2);
}
export function pick(x: Float64Array, at: Int, floor: Const<number>): number {
  const root = Math.sqrt(x[at] - floor);
  return root;
}
export function advance(state: { h: number; n: Int }, dt: number): void {
  state.h *= dt;
  state.n++;
}`,
});

const counting = (length) => Float64Array.from({ length }, (_, i) => i + 1);
const rows = (view) => [0, 1].map((j) => [0, 1].map((i) => view.get(j, i)));
const filled = (value) => ndarray(new Float64Array(12).fill(value), [3, 4]).lo(1, 0).step(-1, 2);

describe.each(BACKENDS)("checked entry points on %s", (backend) => {
  let call;
  beforeAll(async () => {
    const { kernels } = await loadFiles(files, backend, { checked: true });
    call = (name, ...values) => kernels[name](...(values as never[]));
  }, 60_000);

  it("take transposed, offset and reversed views", () => {
    const a = ndarray(counting(9), [3, 3]).lo(1, 1).transpose(1, 0);
    const [b, perturbation, adjoint] = [filled(1), filled(0), filled(0)];
    call("Msquare", a, b);
    expect(rows(b).flat()).toEqual([26, 65, 37, 82]);
    expect(b.data.filter((value) => value === 1)).toHaveLength(8);
    call("Lsquare", a, filled(1), filled(0), perturbation);
    call("Asquare", a, adjoint, filled(0), filled(1));
    for (const each of [perturbation, adjoint]) expect(rows(each).flat()).toEqual([10, 16, 12, 18]);
  });

  it("update the scalar fields of records", () => {
    const [basic, perturbation] = [{ h: 2, n: 0 }, { h: 1 }];
    call("Ladvance", basic, perturbation, 3, 10);
    expect([basic, perturbation]).toEqual([{ h: 6, n: 1 }, { h: 23 }]);
  });

  it("refuse arguments that overlap, but not interleaved ones", () => {
    const whole = ndarray(counting(8), [2, 4]);
    expect(() => call("Msquare", whole.hi(2, 2), whole.lo(0, 1).hi(2, 2))).toThrow("a and b share memory");
    expect(() => call("Msquare", filled(1), ndarray(counting(2), [2, 2], [0, 1]))).toThrow("elements of b share");
    call("Msquare", whole.hi(2, 2), whole.lo(0, 2));
    expect([...whole.data]).toEqual([1, 2, 4, 8, 5, 6, 32, 44]);
  });

  it("refuse wrong types and shapes", () => {
    expect(() => call("Msquare", ndarray(counting(4)), filled(0))).toThrow("a must be of rank 2, not 1");
    expect(() => call("Msquare", ndarray(counting(3), [2, 2]), filled(0))).toThrow("within its data");
    expect(() => call("Msquare", ndarray(counting(9), [1.5, 2]), filled(0))).toThrow("whole extent");
    expect(() => call("Lsquare", filled(1), ndarray(counting(2), [1, 2]), filled(0), filled(0))).toThrow("shape 1 x 2");
    expect(() => call("Mpick", [1, 2], 0, 0)).toThrow("x must be a Float64Array");
    expect(() => call("Mpick", counting(2), 0.5, 0)).toThrow("at must be a whole number");
    expect(() => call("Lpick", counting(2), counting(2), 0, 1, 0)).toThrow("was given 5 arguments");
    expect(() => call("Madvance", { n: 1 }, 1)).toThrow("state.h must be a number");
  });

  it("name the line of a subscript out of range and of the first NaN", () => {
    expect(() => call("Mpick", counting(2), 2, 0)).toThrow(/k\.ts:6/);
    expect(() => call("Mpick", counting(2), 0, 5)).toThrow(/k\.ts:6.*NaN|NaN.*k\.ts:6/s);
    expect(() =>
      call("Asquare", filled(1), filled(0), ndarray(counting(1), [1, 1]), ndarray(counting(1), [1, 1])),
    ).toThrow(/k\.ts:3/);
    expect(call("Mpick", counting(4), 3, 0)).toBe(2);
  });
});

it("reads Int and Const through any spelling of a type", () => {
  const types = {
    Whole: ["int"],
    "Fixed<number>": ["const"],
    "Box<Whole>": ["int"],
    "Box<Box<Const<number>>>": ["const"],
    'Pick<Const<Grid>, "dx">': ["const"],
    'Omit<Grid, "dx">': ["int"],
    'Const<Grid>["dx"]': ["const"],
    "Const<Grid> & Box<number>": ["int", "const", "active"],
    Derived: ["active", "int", "const", "int"],
    'Record<"nx" | "ny", Whole>': ["int", "int"],
    "readonly [n: Whole, h: number]": ["int", "active"],
    'number & { unit: "m" }': ["active"],
  };
  const text = `import type { Const, Int as Whole } from "mm5-adjoint/kernel";
    type Fixed<T> = Const<T>;
    interface Box<T> { value: T }
    interface Grid { n: Whole; dx: number }
    interface Derived extends Const<Grid>, Box<Whole> { own: number }
    export function f(${Object.keys(types).map((type, index) => `p${index}: ${type}`)}): void {}`;
  const [{ parameters }] = compile(writeSources({ "marks.ts": text }), {}).sources;
  const markOf = ({ shape }) => (shape.type === "int" ? "int" : shape.active ? "active" : "const");
  expect(parameters.map(({ shape }) => leafShapes(shape).map(markOf))).toEqual(Object.values(types));
});
