/** The code in the manual. */
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Project } from "ts-morph";
import { expect, test } from "vitest";
import { generate, verify } from "../../ad-transform/index.js";
import { loadCase } from "../../drivers/formats/load-case.js";
import { loadSettings } from "../../drivers/simulation/settings/settings.js";
import { mm5adHere, summaryIn, workFolder } from "../support/command.js";
import { blocksOf, DOCS, ROOT } from "./pages.js";

function saved(name, text, folder = workFolder()) {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

test("the README's adjoint is what its kernel gives, and passes the check", async () => {
  const [kernel, adjoint] = blocksOf("README.md", "ts");
  const [writing, checking] = blocksOf("README.md", "sh")[1].trim().split("\n");
  const folder = workFolder();
  saved("advect.ts", kernel, folder);
  for (const line of [writing, `${checking} --backend js`]) {
    expect(await mm5adHere(folder, ...line.split(" ").slice(1))).toMatchObject({ status: 0 });
  }
  expect(readFileSync(join(folder, "derived/Aadvect.ts"), "utf8")).toContain(adjoint);
});

test("the subset's samples are in the subset, and the custom adjoint is right", async () => {
  const [decay, names, ramp, solve, root, loop] = blocksOf("docs/subset.md", "ts");
  const [lists, overNames] = names.split("\n\n");
  const source = `
    import { asRoot, checkpointed, withAdjoint, withSlopes } from "mm5-adjoint/kernel";
    ${decay}${lists}
    ${ramp}${solve}${root}
    interface Water { vapour: Float64Array; cloud: Float64Array; rain: Float64Array }
    interface Driving { value: Float64Array }
    function fall(speed: number, amount: Float64Array): void { amount[0] *= 1 - speed; }
    function relax(value: Float64Array, amount: Float64Array): void { amount[0] += (value[0] - amount[0]) ** 3; }
    export function named(
      speeds: { cloud: number; rain: number },
      boundaries: { vapour: Driving; cloud: Driving; rain: Driving },
      now: Water,
    ): void { ${overNames} }
    function thomas(d: Float64Array, b: Float64Array): void {
      for (let i = 0; i < b.length; i++) b[i] /= d[i];
    }
    function advance(state: Float64Array, n: Int): void {
      for (let i = 0; i < state.length; i++) state[i] = Math.sin(state[i] + n);
    }
    export function ramped(x: number): number { return ramp(x); }
    export function solved(d: Float64Array, b: Float64Array): void { solve(d, b); }
    export function rooted(a: number): number { return squareRoot(a * a + 1, 2); }
    export function looped(state: Float64Array, steps: Int): void { ${loop} }`;
  const { tested } = await verify([saved("samples.ts", source)], { backend: "js", simplified: ["ramp"] });
  expect(Object.fromEntries(tested.map(({ name, verdict }) => [name, verdict]))).toMatchObject({
    decay: "pass",
    named: "pass",
    ramped: "simplified",
    solved: "pass",
    rooted: "pass",
    looped: "pass",
  });
});

test("the tutorial's report is assimilated", async () => {
  const folder = workFolder();
  saved("sounding.csv", blocksOf("docs/tutorial.md", "csv")[0], folder);
  const line = blocksOf("docs/tutorial.md", "sh").find((block) => block.includes("sounding.csv"));
  const words = `${line.trim()} --set ITREND=1 --threads 1`.split(" ").slice(1);
  expect(await mm5adHere(folder, ...words)).toMatchObject({ status: 0 });
  expect(summaryIn(folder, "sounding").observations).toMatchObject({ read: 1, accepted: 1 });
});

test("the namelists are accepted", () => {
  const namelists = DOCS.flatMap((page) => blocksOf(page, "fortran"));
  expect(namelists).not.toEqual([]);
  for (const text of namelists)
    expect(() => loadSettings({ namelist: saved("mmlif", text) }, loadCase())).not.toThrow();
});

/** The functions whose derivatives the samples call. */
const KERNELS = `
  import type { Const } from "mm5-adjoint/kernel";
  export interface Spring { position: number; stiffness: Const<number>; force: Float64Array }
  export function pull(spring: Spring): void { spring.force[0] = -spring.stiffness * spring.position; }
  export function hadv(x: Float64Array, y: Float64Array): void { y[0] = x[0] * x[1]; }
  export function g(a: number, b: number): number { return a * b; }
  export function cost(x: Float64Array): number { return x[0] ** 3; }`;

/** What the samples use without importing it. */
const TAKEN_AS_IMPORTED = {
  "./derived/Lhadv.js": ["Lg"],
  "./derived/Ahadv.js": ["Ag", "Apull"],
  "./derived/LAhadv.js": ["LAcost"],
};

const CONTEXT = `export {}; declare global {
  const a9: number, a: number, b9: number, b: number, n: number;
  const x9: Float64Array, x: Float64Array, y9: Float64Array, y: Float64Array, direction: Float64Array;
  const spring: import("./hadv.js").Spring;
  type Const<T> = import("mm5-adjoint/kernel").Const<T>;
  ${Object.entries(TAKEN_AS_IMPORTED)
    .flatMap(([path, names]) => names.map((name) => `const ${name}: typeof import("${path}").${name};`))
    .join("\n")}
}`;

/** The subset's samples run above, and the new scheme in tests/model/tutorial.long.test.ts. */
const RUN_ELSEWHERE = ["docs/subset.md", "docs/adding-physics.md"];

test("the other TypeScript samples type-check against the real code", async () => {
  const folder = workFolder();
  saved("package.json", '{ "type": "module" }', folder);
  await generate([saved("hadv.ts", KERNELS, folder)], { out: join(folder, "derived"), secondOrder: true });
  const project = new Project({
    tsConfigFilePath: join(ROOT, "tsconfig.json"),
    skipAddingFilesFromTsConfig: true,
    compilerOptions: {
      lib: ["lib.es2023.d.ts"],
      types: [],
      paths: {
        "mm5-adjoint": [join(ROOT, "lib/index.d.ts")],
        "mm5-adjoint/weather": [join(ROOT, "lib/weather.d.ts")],
        "mm5-adjoint/kernel": [join(ROOT, "ad-transform/kernel.ts")],
        "mm5-adjoint/model": [join(ROOT, "model/index.ts")],
      },
    },
  });
  const samples = DOCS.filter((page) => !RUN_ELSEWHERE.includes(page)).flatMap((page) =>
    blocksOf(page, "ts").map((code, n) => [`${page.replaceAll("/", "-")}-${n + 1}.ts`, `${code}export {};`]),
  );
  const files = [["context.ts", CONTEXT], ...samples].map(([name, code]) =>
    project.createSourceFile(join(folder, name), code),
  );
  const program = project.getProgram();
  const faults = files.flatMap((file) => [
    ...program.getSyntacticDiagnostics(file),
    ...program.getSemanticDiagnostics(file),
  ]);
  expect(project.formatDiagnosticsWithColorAndContext(faults)).toBe("");
});
