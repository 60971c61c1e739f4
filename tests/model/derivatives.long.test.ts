import { forecastOfFields } from "../support/model-check.js";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { formatTable } from "../../drivers/commands/run/terminal.js";
import { describeWithShared } from "../support/shared-data.js";
import { expectExactDerivatives } from "./expectations.js";
import { cropped, rowCase, rowModel } from "./rows.js";
import { forecast, gradientOfSum } from "./runs.js";
import { addHaze } from "./schemes.js";
import { difference, largest } from "./support.js";

const THREE_HOURS = 30;
const ONE_DAY = 240;

/** For each of the schemes that a run is there to test, the setting that turns it off. */
const SCHEMES_OFF = {
  "coarse/standard": ["ICUPA=1", "LRG_PRE=0", "IBLTYP=0", "ITGFLG=3", "ICLOUD=0"],
  "coarse/no-cumulus": ["LRG_PRE=0"],
  "coarse/cooling": ["IFRAD=0"],
  "coarse/radiative-top": ["IFUPR=0"],
  "coarse/grell": ["ICUPA=1"],
  "coarse/warm-rain": ["IMPHYS=0", "IEVAP=-1"],
  "coarse/simple-ice": ["IEXICE=0"],
  "layers23/blackadar": ["IBLTYP=0", "IVMIXM=0"],
  "layers23/full": ["ICUPA=1", "IEXICE=0", "IBLTYP=0", "IFRAD=0", "IFUPR=0"],
};

/** The least change in T, in K, that shows a scheme to be at work. */
const LEAST_EFFECT = 0.014;

/** Britain, France and the seas around them, where it both rains and convects. All runs but the standard one use this. */
const CHANNEL = { south: 9, west: 13, ny: 12, nx: 12 };
const stormFor = (row) => (row === "coarse/standard" ? rowCase(row) : cropped(rowCase(row), CHANNEL));

describeWithShared("derivatives on windstorm Joachim", () => {
  const table = [["run", "Taylor digits", "dot-product digits"]];
  afterAll(() => console.log(formatTable(table)));

  describe.each(Object.entries(SCHEMES_OFF))("%s", (row, off) => {
    let storm;
    beforeAll(() => void (storm = stormFor(row)));

    it("pass the Taylor and dot-product tests over 3 h, with the schemes at work", async () => {
      const model = addHaze(await rowModel(row, storm));
      const { T } = forecast(model, THREE_HOURS);
      for (const setting of off) {
        const without = forecast(addHaze(await rowModel(row, storm, setting)), THREE_HOURS);
        expect(largest(difference(T.data, without.T.data)), setting).toBeGreaterThan(LEAST_EFFECT);
      }
      table.push([row, ...expectExactDerivatives(forecastOfFields(model, THREE_HOURS))]);
    });

    it("give a day's rain a finite gradient", async () => {
      const model = await rowModel(row, storm);
      const gradient = gradientOfSum(model, ONE_DAY, ["RAIN_CON", "RAIN_NON"]);
      expect(gradient.isFinite()).toBe(true);
      expect(largest(gradient.values("Q"))).toBeGreaterThan(0);
    });
  });
});
