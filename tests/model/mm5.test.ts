import { readMm5Output } from "../support/outputs.js";
import { expect, it } from "vitest";
import { formatTable } from "../../drivers/commands/run/terminal.js";
import { readMm5Case } from "../../drivers/formats/mm5/case.js";
import { createModel } from "../../drivers/simulation/bind-model.js";
import { loadSettings } from "../../drivers/simulation/settings/settings.js";
import { describeWithShared, sharedPath } from "../support/shared-data.js";
import { forward } from "./runs.js";
import { difference, rms } from "./support.js";

/** Limits on the rms difference from MM5, in SI units, by seconds of forecast. */
const LIMITS = {
  360: { U: 5e-5, V: 5e-5, W: 2e-5, T: 7e-5, PP: 0.02 },
  10800: { U: 5e-4, V: 5e-4, W: 2e-5, T: 3e-4, PP: 0.02 },
  86400: { U: 1e-3, V: 1e-3, W: 2e-5, T: 6e-4, PP: 0.1 },
};

describeWithShared("the dry forecast of windstorm Joachim", () => {
  it("matches MM5's after one step, 3 h and 24 h", async () => {
    const folder = sharedPath("data/joachim/coarse");
    const weatherCase = readMm5Case(folder);
    const settings = loadSettings({ namelist: `${folder}/dry.mmlif` }, weatherCase);
    const model = await createModel(weatherCase, settings, { backend: "native" });
    const reference = readMm5Output(`${folder}/dry.mmout`);

    const table = [["time", "U, m/s", "V, m/s", "W, m/s", "T, K", "PP, Pa"]];
    expect.assertions(15);
    function visit(time, fields) {
      const snapshot = reference.find(({ seconds }) => seconds === time * model.timeStep);
      if (!snapshot) return;
      table.push([`${snapshot.seconds} s`]);
      for (const [name, limit] of Object.entries(LIMITS[snapshot.seconds])) {
        const error = rms(difference(fields.values(name), snapshot.fields[name].data));
        table.at(-1).push(error.toExponential(1));
        expect(error, `${name} at ${snapshot.seconds} s`).toBeLessThan(limit);
      }
    }
    forward(model, 240, visit);
    console.log(formatTable(table));
  });
});
