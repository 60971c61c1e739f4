/** Builds and loads the gradients that ours is measured against. */
import { execFileSync, spawnSync } from "node:child_process";
import { join } from "node:path";
import koffi from "koffi";
import type { Problem } from "./problems.js";
import { inScratchFolder } from "./processes.js";

type Library = ReturnType<typeof koffi.load>;

/** Each call computes the gradient anew, into the same array. */
export type Gradient = () => Float64Array;

/** ADOL-C brings in OpenMP, which crashes Node at exit if it is unloaded. */
const KEEP_LOADED = process.platform === "linux" ? ["-Wl,-z,nodelete"] : [];

/** Compilers leave half of AVX-512 unused unless asked, and our code uses it all. */
const WIDEST_VECTORS = process.arch === "x64" ? ["-mprefer-vector-width=512"] : [];

/** In values. */
const CACHE_LINE = 8;

const commandOf = (setting: string | undefined, otherwise: string): string[] =>
  (setting?.trim() || otherwise).split(/\s+/);

function build([compiler, ...own]: string[], source: string, options: string[]): Library {
  return inScratchFolder((folder) => {
    const [input, output] = [join(import.meta.dirname, "kernels", source), join(folder, "yardstick.so")];
    execFileSync(compiler, [...own, "-O3", "-march=native", "-shared", "-fPIC", input, "-o", output, ...options]);
    return koffi.load(output);
  });
}

export function loadByHand(): (problem: Problem) => Gradient {
  const library = build(commandOf(process.env.CC, "cc"), "by-hand.c", [
    ...WIDEST_VECTORS,
    "-fopenmp-simd",
    "-fno-math-errno",
    "-lm",
  ]);
  return ({ name, sizes, inputs, data, work }) => {
    const run = library.func(`void ${name}(int *sizes, double *inputs, double *data, double *gradient, double *work)`);
    const [gradient, space] = [new Float64Array(inputs.length), new Float64Array(work + CACHE_LINE)];
    return () => {
      run(sizes, inputs, data, gradient, space);
      return gradient;
    };
  };
}

/** There is one tape, so `replay` must follow the same problem's `record`. */
export type Adolc = (problem: Problem) => { record(): void; replay: Gradient };

/** Undefined where ADOL-C or a C++ compiler is not installed. */
export function loadAdolc(): Adolc | undefined {
  const command = commandOf(process.env.CXX, "c++");
  const probe = spawnSync(command[0], [...command.slice(1), "-E", "-x", "c++", "-"], {
    input: "#include <adolc/adolc.h>\n",
    stdio: ["pipe", "ignore", "ignore"],
  });
  if (probe.status !== 0) return undefined;
  const library = build(command, "adolc.cpp", ["-ladolc", ...KEEP_LOADED]);
  const replay = library.func("int replay(int count, double *inputs, double *gradient)");
  return ({ name, sizes, inputs, data }) => {
    const record = library.func(`int ${name}(int *sizes, double *inputs, double *data)`);
    const gradient = new Float64Array(inputs.length);
    return {
      record() {
        if (!record(sizes, inputs, data)) throw new Error(`ADOL-C's tape of ${name} outgrew its buffers.`);
      },
      replay() {
        if (replay(inputs.length, inputs, gradient) < 0) throw new Error(`ADOL-C's tape of ${name} is not valid.`);
        return gradient;
      },
    };
  };
}
