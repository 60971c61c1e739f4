/** A user's program, which scripts/try-package.sh type-checks and runs against the installed package. */
import { load, SubsetError, verify, type Verdict } from "mm5-adjoint";

type Kernels = { AsumOfPowers(x9: Float64Array, x: Float64Array, power: number, result: number): void };

const { kernels } = await load<Kernels>(["kernel.ts"]);
const gradient = new Float64Array(2);
kernels.AsumOfPowers(Float64Array.of(1, 2), gradient, 3, 1);
if (gradient.join() !== "3,12") throw new Error(`The gradient is ${gradient.join()}.`);

const verdict: Verdict | undefined = (await verify(["kernel.ts"], { backend: "js" })).tested[0]?.verdict;
if (verdict !== "pass") throw new Error(`The verdict is ${verdict}.`);

const refusal = await load(["examples/newton-cg.ts"]).catch((error: unknown) => error);
if (!(refusal instanceof SubsetError) || !refusal.diagnostics[0]?.hint) throw new Error("Nothing was refused.");

// @ts-expect-error There is no such back end.
await load(["kernel.ts"], { backend: "wasm" }).catch(() => {});
