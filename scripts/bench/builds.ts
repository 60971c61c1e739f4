/** Regenerating and compiling the model, from nothing and after a change, in a copy of the project. */
import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { progress } from "../../drivers/common/progress.js";
import { inScratchFolder, ROOT, runNode, script } from "./processes.js";
import { secondsOf } from "./timing.js";

const SOURCES = ["ad-transform", "bin", "drivers", "model", "scripts", "package.json", "tsconfig.json"];
const SCHEME = "model/physics/moisture/condensation.ts";

const LOAD_NATIVE = `
import { load } from "./generated/index.js";
if ((await load({ backend: "native" })).backend !== "native") process.exit(1);
`;

export interface Build {
  regenerating: number;
  compiling: number;
  /** The C files that were compiled. */
  files: number;
}

export type Builds = Record<"cold" | "changed", Build>;

function copyProject(copy: string): void {
  for (const name of SOURCES) cpSync(join(ROOT, name), join(copy, name), { recursive: true });
  symlinkSync(join(ROOT, "node_modules"), join(copy, "node_modules"));
  writeFileSync(join(copy, "load-native.ts"), LOAD_NATIVE);
}

/** The changed model is built but never run. */
function changeScheme(path: string): void {
  const text = readFileSync(path, "utf8");
  if (!text.includes("Math.max(")) throw new Error(`${SCHEME} has no Math.max for the benchmark to change.`);
  writeFileSync(path, text.replace("Math.max(", "Math.min("));
}

export function measureBuilds(): Builds {
  return inScratchFolder((copy) => {
    const cache = join(copy, "cache");
    const objects = (): number => readdirSync(cache).filter((name) => name.endsWith(".o")).length;
    const time = (path: string): number => secondsOf(() => runNode(script(join(copy, path)), { MM5AD_CACHE: cache }));
    const build = (): Build => {
      const before = objects();
      const [regenerating, compiling] = [time("scripts/regenerate.ts"), time("load-native.ts")];
      return { regenerating, compiling, files: objects() - before };
    };
    copyProject(copy);
    mkdirSync(cache);
    progress("Timing a build from cold");
    const cold = build();
    changeScheme(join(copy, SCHEME));
    progress("Timing a build after one scheme has changed");
    return { cold, changed: build() };
  });
}
