import { afterAll, expect, it } from "vitest";
import { formatTable } from "../../drivers/commands/run/terminal.js";
import { readMm5Output } from "../../drivers/formats/mm5/output.js";
import { fieldViews } from "../../drivers/simulation/fields.js";
import { runForward } from "../../drivers/simulation/window.js";
import { describeWithShared } from "../support/shared-data.js";
import { rowFile, rowModel } from "./rows.js";
import { difference, rms } from "./support.js";

/** Limits on the rms difference from MM5 in U (m/s) and T (K), by hours of forecast. */
const LIMITS = {
  "coarse/standard": { 3: [0.01, 0.003], 24: [0.15, 0.15] },
  "coarse/no-cumulus": { 3: [0.01, 0.003] },
  "coarse/cooling": { 3: [0.01, 0.003] },
  "coarse/grell": { 3: [0.01, 0.003] },
  "coarse/warm-rain": { 3: [0.01, 0.005] },
  "coarse/simple-ice": { 3: [0.03, 0.02] },
  "coarse/radiative-top": { 3: [0.1, 0.08] },
  "layers23/blackadar": { 3: [0.2, 0.05] },
  "layers23/full": { 3: [0.2, 0.1] },
  "fine/standard": { 24: [0.15, 0.15] },
};
const WITH_GRELL = ["coarse/grell", "layers23/full"];
const RAIN_TOLERANCE = 0.05;
const CONVECTIVE_RAIN_TOLERANCE = 0.1;

const total = (...fields) => fields.reduce((sum, { data }) => sum + data.reduce((a, b) => a + b), 0);

/** How the forecast differs from MM5's at each of MM5's output times from 3 h on. Rain is a relative difference. */
async function differencesFromMm5(row) {
  const model = await rowModel(row);
  const reference = readMm5Output(rowFile(row, "mmout")).filter(({ seconds }) => seconds >= 3 * 3600);
  const byHours = {};
  runForward(model, model.control, model.maxSteps, (time, vector) => {
    const theirs = reference.find(({ seconds }) => seconds === time * model.timeStep)?.fields;
    if (!theirs) return;
    const ours = fieldViews(model.outputLayout, vector);
    const [u, t] = ["U", "T"].map((name) => rms(difference(ours[name].data, theirs[name].data)));
    byHours[(time * model.timeStep) / 3600] = {
      u,
      t,
      rain: total(ours.RAIN_CON, ours.RAIN_NON) / total(theirs.RAIN_CON, theirs.RAIN_NON) - 1,
      convectiveRain: total(ours.RAIN_CON) / total(theirs.RAIN_CON) - 1,
    };
  });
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
    for (const [hours, [u, t]] of Object.entries(limits)) {
      expect(differences[hours].u, `U at ${hours} h`).toBeLessThan(u);
      expect(differences[hours].t, `T at ${hours} h`).toBeLessThan(t);
    }
    for (const [hours, { rain }] of Object.entries(differences)) {
      expect(Math.abs(rain), `mean rain at ${hours} h`).toBeLessThan(RAIN_TOLERANCE);
    }
    if (WITH_GRELL.includes(row)) {
      expect(Math.abs(differences[24].convectiveRain), "convective rain").toBeLessThan(CONVECTIVE_RAIN_TOLERANCE);
    }
  });
});
