import type { LinearVisitor, Visitor } from "../../simulation/window.js";
import type { Term } from "./terms.js";

export interface Evaluation {
  value: number;
  /** The value of each term. */
  terms: number[];
  /** The sum of the samples' sizes, to which the rounding of `value` is proportional. */
  magnitude: number;
}

/** J, the sum of some terms, each sampled at times of its own. One adjoint run gives the gradient of them all. */
export class Response {
  /** The length of run that it needs. */
  readonly steps: number;
  readonly name: string;
  /** "1" where the terms differ in their units, or do not state them. */
  readonly units: string;

  constructor(readonly terms: Term[]) {
    this.steps = Math.max(...terms.flatMap(({ samples }) => samples.map(({ time }) => time)));
    this.name = terms.map(({ name }) => name).join(" + ");
    const [{ units }] = terms;
    this.units = units && terms.every((term) => term.units === units) ? units : "1";
  }

  /** J on the forward run that `forecast` makes with the visitor that it is given. */
  evaluate(forecast: (visit: Visitor) => void): Evaluation {
    const terms = this.terms.map(() => 0);
    let magnitude = 0;
    forecast((now, fields) =>
      this.terms.forEach(({ functional, samples }, n) => {
        for (const { time, sign } of samples) {
          if (time !== now) continue;
          const value = functional.value(time, fields);
          terms[n] += sign * value;
          magnitude += Math.abs(value);
        }
      }),
    );
    return { value: terms.reduce((sum, term) => sum + term), terms, magnitude };
  }

  /** Adds ∂J/∂(the fields of this time) to the adjoint. */
  readonly force: LinearVisitor = (now, fields, adjoint) => {
    for (const { functional, samples } of this.terms) {
      for (const { time, sign } of samples) if (time === now) functional.force(time, fields, adjoint, sign);
    }
  };
}
