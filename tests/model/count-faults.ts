/** Measures the power of the build's checks: `npx tsx tests/model/count-faults.ts --faults 240 --seed 1`. */
import { parseArgs } from "node:util";
import { describeSite } from "../../ad-transform/diagnostics.js";
import { plantFaults } from "./faults.js";

const { values } = parseArgs({
  options: { faults: { type: "string", default: "240" }, seed: { type: "string", default: "1" } },
});
const tally = { planted: 0, "change a derivative": 0, caught: 0, located: 0, "located in a caller or not at all": 0 };
for await (const { form, kind, site, changes, caught, named, isLocated } of plantFaults(
  Number(values.faults),
  Number(values.seed),
)) {
  tally.planted++;
  tally["change a derivative"] += Number(changes);
  tally.caught += Number(caught);
  tally[isLocated ? "located" : "located in a caller or not at all"] += Number(caught);
  const outcome = !changes ? "changes nothing" : !caught ? "MISSED" : `caught, in ${named ?? "no one routine"}`;
  if (!isLocated) console.log(`${form}, ${kind}, at ${describeSite(site)}: ${outcome}`);
}
console.table(tally);
process.exitCode = Number(tally.caught < tally["change a derivative"]);
