import { describe, expect, test } from "vitest";
import { faultsOfText, runBatch, type Mode } from "./trial.js";

const BOTH: Mode = { backends: ["js", "native"] };

describe("random programs", () => {
  test.each<[string, number, number, Mode]>([
    ["on js", 1, 32, { backends: ["js"] }],
    ["on both back ends", 2, 5, BOTH],
    ["to second order, checked", 3, 8, { backends: ["js"], secondOrder: true, checked: true }],
  ])("agree with the oracle %s", { timeout: 120_000 }, async (_, seed, count, mode) => {
    const { compared, nontrivial, failures } = await runBatch(seed, count, mode);
    expect(failures.map(({ text, faults }) => `${faults.join("\n")}\n${text}`)).toEqual([]);
    expect(nontrivial).toBeGreaterThan(count / 2);
    expect(compared).toBeGreaterThan(0.7 * count);
  });
});

const CASES = {
  "a local that changes, within two branches": `
    if (s.x[0] < 9) {
      if (s.x[1] < 9) {
        let v = s.x[2];
        if (t.on) v = Math.sin(v);
        s.p = v * s.y[0];
      }
    }`,
  "a choice that is the same for all lanes, with arithmetic in one arm": `
    for (let x = 0; x < t.nx; x++) s.c.set(0, x, t.on ? s.a.get(0, 0, x) * s.b.get(0, 0, x) : 1);`,
};

test.each(Object.entries(CASES))("differentiates %s", { timeout: 60_000 }, async (_, body) => {
  expect(await faultsOfText(`export function f(s: State, t: Const<Setup>): void {${body}\n}`, BOTH)).toEqual([]);
});
