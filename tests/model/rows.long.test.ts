import { readMm5Output } from "../support/outputs.js";
import { afterAll, expect, it } from "vitest";
import { formatTable } from "../../drivers/commands/run/terminal.js";
import { describeWithShared } from "../support/shared-data.js";
import { rowFile, rowModel } from "./rows.js";
import { forward } from "./runs.js";
import { difference, rms } from "./support.js";

/**
 * Limits on the difference from MM5, by hours of forecast: rms in U (m/s) and T (K), and relative in the mean of all
 * rain and of Grell's. Each is at most about three times the measured difference, or MM5's own noise where that is larger.
 */
const LIMITS = {
  "coarse/standard": { 3: { u: 0.01, t: 1e-3, rain: 1.5e-4 }, 24: { u: 0.093, t: 0.096, rain: 2.4e-3 } },
  "coarse/no-cumulus": { 3: { u: 0.01, t: 1e-3, rain: 6e-5 }, 24: { u: 0.16, t: 0.12, rain: 2.1e-3 } },
  "coarse/cooling": { 3: { u: 0.01, t: 1.1e-3, rain: 2e-4 }, 24: { u: 0.16, t: 0.11, rain: 1.9e-3 } },
  "coarse/grell": { 3: { u: 0.01, t: 1e-3, rain: 8e-5 }, 24: { u: 0.14, t: 0.12, rain: 3e-3, convectiveRain: 0.03 } },
  "coarse/warm-rain": { 3: { u: 0.01, t: 1.1e-3, rain: 9e-4 }, 24: { u: 0.18, t: 0.19, rain: 2.4e-3 } },
  "coarse/simple-ice": { 3: { u: 0.014, t: 5.3e-3, rain: 1.5e-4 }, 24: { u: 0.18, t: 0.19, rain: 2.1e-3 } },
  "coarse/radiative-top": { 3: { u: 0.013, t: 1.8e-3, rain: 1e-4 }, 24: { u: 0.11, t: 0.078, rain: 1.6e-3 } },
  "layers23/blackadar": { 3: { u: 0.09, t: 0.028, rain: 0.014 }, 24: { u: 0.19, t: 0.12, rain: 0.024 } },
  "layers23/full": {
    3: { u: 0.093, t: 0.036, rain: 0.017 },
    24: { u: 0.42, t: 0.28, rain: 0.024, convectiveRain: 0.06 },
  },
  "fine/standard": { 24: { u: 0.15, t: 0.069, rain: 7e-4 } },
};

const total = (...fields) => fields.reduce((sum, { data }) => sum + data.reduce((a, b) => a + b), 0);

/** How the forecast differs from MM5's at each of MM5's output times from 3 h on. Rain is a relative difference. */
async function differencesFromMm5(row) {
  const model = await rowModel(row);
  const reference = readMm5Output(rowFile(row, "mmout")).filter(({ seconds }) => seconds >= 3 * 3600);
  const byHours = {};
  function visit(time, vector) {
    const theirs = reference.find(({ seconds }) => seconds === time * model.timeStep)?.fields;
    if (!theirs) return;
    const ours = vector.fields(model.outputLayout);
    const [u, t] = ["U", "T"].map((name) => rms(difference(ours[name].data, theirs[name].data)));
    byHours[(time * model.timeStep) / 3600] = {
      u,
      t,
      rain: total(ours.RAIN_CON, ours.RAIN_NON) / total(theirs.RAIN_CON, theirs.RAIN_NON) - 1,
      convectiveRain: total(ours.RAIN_CON) / total(theirs.RAIN_CON) - 1,
    };
  }
  forward(model, model.maxSteps, visit);
  return byHours;
}

describeWithShared("the forecast of windstorm Joachim", () => {
  const table = [["run", "hours", "U, m/s", "T, K", "rain, %", "convective, %"]];
  const percent = (share) => (Number.isNaN(share) ? "" : (100 * share).toFixed(2));
  afterAll(() => console.log(formatTable(table)));

  it.each(Object.entries(LIMITS))("matches MM5's %s", async (row, limits) => {
    const differences = await differencesFromMm5(row);
    for (const [hours, { u, t, rain, convectiveRain }] of Object.entries(differences)) {
      table.push([row, hours, u.toExponential(1), t.toExponential(1), percent(rain), percent(convectiveRain)]);
    }
    for (const [hours, byMeasure] of Object.entries(limits)) {
      for (const [measure, limit] of Object.entries(byMeasure)) {
        expect(Math.abs(differences[hours][measure]), `${measure} at ${hours} h`).toBeLessThan(limit);
      }
    }
  });
});
