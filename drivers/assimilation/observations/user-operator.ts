/** A user's operator, differentiated on the spot. Import this lazily: it loads the compiler. */
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { refuse } from "../../../ad-transform/compiler.js";
import { siteOf } from "../../../model/observations/site.js";
import { Vector } from "../../algebra/vector.js";
import { blamingInput } from "../../simulation/user-code/refusals.js";
import { activeParameters, compileUserCode, faultOfCall, makeCallable } from "../../simulation/user-code/user-code.js";
import type { UserCode } from "../../simulation/user-code/user-code.js";
import { weatherOf } from "../../simulation/vectors.js";
import { isObservable, meaningOf } from "./files/quantities.js";
import { isBuiltIn } from "./kinds.js";
import type { BatchOperator } from "./operators.js";
import { emptySites } from "./placement.js";
import { sceneOf, type ObservedRun } from "./scene.js";

const FORM =
  'Write `export function name(weather: Weather, scene: Scene, site: Site): number`, with the types of "mm5-adjoint/model".';

interface UserOperator {
  /** As exported, which is the kind of its observations. */
  name: string;
  operator: BatchOperator;
  /** The file and all that it imports. */
  files: string[];
}

/** `others` has the files of the names already taken. Faults are `InputError`s, with the compiler's diagnostics. */
export const loadUserOperator = (file: string, run: ObservedRun, others: Map<string, string>): Promise<UserOperator> =>
  blamingInput(differentiate(file, run, others));

async function differentiate(file: string, run: ObservedRun, others: Map<string, string>): Promise<UserOperator> {
  const code = compileUserCode(file);
  const { name, site } = code.source;
  const owner = builtInOwner(name) ?? others.get(name);
  if (owner) refuse(site, `the name ${name} is taken by ${owner}`, "Give the function another.");
  const fault = await faultOfForm(code, run);
  if (fault) refuse(site, fault, FORM);
  // Lines are named from the loop's temporary folder, so that its name stays out of the C code and the cache's key.
  const { path, basic, tangent, adjoint } = compileBatchLoop(code);
  const [M, L, A] = await makeCallable([basic, tangent, adjoint], path, run.model.backend);
  const failure = (): string => `${file} failed`;
  const operator: BatchOperator = {
    simulate: (...values) => void M.call(values, failure),
    tangent: (...values) => void L.call(values, failure),
    adjoint: (...values) => void A.call(values, failure),
  };
  return { name, operator, files: code.files };
}

/** The CSV reader turns the names that it knows into its own kinds, so their rows would never reach the operator. */
function builtInOwner(name: string): string | undefined {
  if (isBuiltIn(name)) return "a built-in kind";
  const quantity = meaningOf(name)?.quantity;
  return quantity && isObservable(quantity) ? `the CSV reader, which reads it as ${quantity}` : undefined;
}

async function faultOfForm({ path, basic, adjoint }: UserCode, run: ObservedRun): Promise<string | undefined> {
  const [forward, backward] = await makeCallable([basic, adjoint], path, "js");
  const active = activeParameters(forward.signature, backward.signature);
  if (active.length !== 3) return "an operator has three parameters";
  if (!active[0]) return "the operator must take the weather first, and not as Const";
  const weather = weatherOf(new Vector(run.model.outputLayout));
  return faultOfCall(forward.signature, [weather, sceneOf(run), siteOf(emptySites(1), 0)]);
}

/** Puts the function in a loop like that of model/observations/observe.ts, so that one call serves a whole batch. */
function compileBatchLoop({ path, source }: UserCode): UserCode {
  const folder = mkdtempSync(join(tmpdir(), "mm5ad-operator-"));
  try {
    const file = join(folder, "batch.ts");
    writeFileSync(
      file,
      `import { addShares, siteOf, type Batch, type Scene, type Sites, type Weather } from "mm5-adjoint/model";
import { ${source.name} as operator } from ${JSON.stringify(path.replace(/ts$/, "js"))};

export function observe(weather: Weather, values: Float64Array, scene: Scene, sites: Sites, batch: Batch): void {
  const now = new Float64Array(batch.members.length);
  for (let m = 0; m < now.length; m++) now[m] = operator(weather, scene, siteOf(sites, batch.members[m]));
  addShares(batch, now, values);
}
`,
    );
    return compileUserCode(file);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
