/** Compiles formulas in a, b and c, and gives their values, gradients and Hessians at many points at once. */
import { loadFiles, writeSources } from "./support.js";

/** Only a loop that counts up runs in lanes. */
const LOOPS = { Lanes: "let i = 0; i < y.length; i++", Scalars: "let i = y.length - 1; i >= 0; i--" };
type Form = keyof typeof LOOPS;
export const FORMS = Object.keys(LOOPS) as Form[];
const AXES = [0, 1, 2];

interface Derivatives {
  value: number;
  /** The gradient, by L and by A. */
  tangent: number[];
  adjoint: number[];
  hessian: number[][];
}

export type Formulas = (formula: string, form: Form, points: number[][]) => Derivatives[];

/** A formula is an expression, or statements that end in one. */
export async function loadFormulas(formulas: string[], backend: string): Promise<Formulas> {
  const distinct = [...new Set(formulas)];
  const routines = distinct.flatMap((formula, index) =>
    FORMS.map(
      (
        form,
      ) => `export function f${index}${form}(p: Float64Array, q: Float64Array, r: Float64Array, y: Float64Array): void {
        for (${LOOPS[form]}) { const a = p[i], b = q[i], c = r[i]; ${formula.replace(/[^;]*$/, " y[i] = $&;")} }
      }`,
    ),
  );
  const { kernels } = await loadFiles(writeSources({ "formulas.ts": routines.join("\n") }), backend, {
    secondOrder: true,
  });

  return (formula, form, points) => {
    const name = `f${distinct.indexOf(formula)}${form}`;
    const filled = (value: number | boolean) => new Float64Array(points.length).fill(Number(value));
    const basic = () => [...AXES.map((axis) => Float64Array.from(points, (point) => point[axis] ?? 0)), filled(0)];
    const unit = (axis: number) => [0, 1, 2, 3].map((each) => filled(each === axis));
    /** Each group has an array for p, q, r and y. The last group is returned. */
    const run = (family: string, ...groups: Float64Array[][]) => {
      kernels[family + name](...groups[0].flatMap((_, at) => groups.map((group) => group[at])));
      return groups.at(-1);
    };
    const values = run("M", basic())[3];
    const tangents = AXES.map((axis) => run("L", basic(), unit(axis))[3]);
    const adjoints = run("A", basic(), unit(3));
    const columns = AXES.map((axis) => run("LA", basic(), unit(axis), unit(3), unit(-1)));
    return points.map((_, i) => ({
      value: values[i],
      tangent: AXES.map((axis) => tangents[axis][i]),
      adjoint: AXES.map((axis) => adjoints[axis][i]),
      hessian: columns.map((column) => AXES.map((axis) => column[axis][i])),
    }));
  };
}
