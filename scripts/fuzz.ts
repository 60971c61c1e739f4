/** Compares the compiler with an oracle on many random programs: `npx tsx scripts/fuzz.ts --programs N --seed S`. */
import { Command, InvalidArgumentError } from "commander";
import { runBatch, shrink, type Mode } from "../tests/ad-transform/fuzz/trial.js";

const BATCH = 50;

function whole(text: string): number {
  if (!/^\d+$/.test(text)) throw new InvalidArgumentError("It must be a whole number.");
  return Number(text);
}

const { programs, statements, seed, nativeEvery, shrinkSeconds } = new Command("fuzz")
  .option("--programs <count>", "how many programs to compare", whole, 1000)
  .option("--statements <count>", "the most statements at the top level of a program", whole, 8)
  .option("--seed <number>", "the seed of the first batch; each further batch adds one", whole, 1)
  .option("--native-every <count>", "one batch in so many also runs as C; 0 for none", whole, 1)
  .option("--shrink-seconds <time>", "the time spent on making each failing program smaller", whole, 20)
  .parse()
  .opts<Record<"programs" | "statements" | "seed" | "nativeEvery" | "shrinkSeconds", number>>();

const totals = { generated: 0, compared: 0, nontrivial: 0, native: 0, secondOrder: 0, checked: 0, failed: 0 };
for (let batch = seed; totals.compared < programs; batch++) {
  const native = batch % nativeEvery === 0;
  const mode: Mode = {
    backends: native ? ["js", "native"] : ["js"],
    secondOrder: batch % 7 === 3,
    checked: batch % 11 === 5,
  };
  const { compared, nontrivial, failures } = await runBatch(batch, BATCH, mode, statements);
  totals.generated += BATCH;
  totals.compared += compared;
  totals.nontrivial += nontrivial;
  totals.failed += failures.length;
  if (native) totals.native += compared;
  if (mode.secondOrder) totals.secondOrder += compared;
  if (mode.checked) totals.checked += compared;
  for (const failure of failures) {
    const backends = failure.faults[0].startsWith("js ") ? (["js"] as const) : mode.backends;
    const { text, faults } = shrinkSeconds
      ? await shrink(failure, { ...mode, backends: [...backends] }, shrinkSeconds)
      : failure;
    console.log(`FAILED, seed ${batch}, ${JSON.stringify(mode)}\n${faults.join("\n")}\n${text}\n`);
  }
  console.log(`seed ${batch}: ${JSON.stringify(totals)}`);
}
process.exitCode = totals.failed > 0 ? 1 : 0;
