import type { Command } from "commander";
import type { GenerateRequest } from "../generate/generate.js";

const EXAMPLES = `
For each function f that dir/name.ts exports, the folder gets Mname.ts, Lname.ts and Aname.ts with Mf, Lf and Af.
Write plain loops and branches over numbers, Float64Arrays and records of them. What the compiler cannot take is
listed with a way to rewrite it; docs/subset.md has the rules.

Examples:
  mm5ad generate hadv.ts --out derived
  mm5ad generate physics/*.ts --out derived --watch
  mm5ad generate hadv.ts --out derived --explain
and then, to test the derivatives:
  mm5ad check hadv.ts`;

export function registerGenerate(program: Command): void {
  program
    .command("generate")
    .description("write the basic-state, tangent-linear and adjoint code of your own functions")
    .argument("<files...>", "TypeScript files in the subset")
    .requiredOption("--out <dir>", "folder for the generated code")
    .option("--checked", "trap out-of-range subscripts and the first NaN, and name the source line")
    .option("--second-order", "also write LAf, the tangent linear of each adjoint, for Hessian-vector products")
    .option("--explain", "say of each loop whether it runs in vector lanes and on threads, what it tapes, and why")
    .option("--check", "write nothing, and fail if the folder is stale")
    .option("--watch", "generate again whenever a source file changes")
    .addHelpText("after", EXAMPLES)
    .action(async (files: string[], options: GenerateRequest) =>
      (await import("../generate/generate.js")).runGenerate(files, options),
    );
}
