import { readFeedback } from "../../../support/outputs.js";
import { join } from "node:path";
import { expect, test } from "vitest";
import { groupBy } from "../../../../drivers/common/group-by.js";
import { departuresByKind } from "../../../../drivers/assimilation/observations/feedback/statistics.js";
import { readObservations } from "../../../../drivers/assimilation/observations/files/read.js";
import { mm5adHere, workFolder } from "../../../support/command.js";
import { describeWithShared, sharedPath } from "../../../support/shared-data.js";

/** The count and the sum of each kind come from a separate reader, in Python. */
const SAMPLES = [
  {
    name: "soundings-1993-03-14.csv",
    start: "1993-03-14T00",
    units: ["temperature=C,wind=kt"],
    kinds: {
      u: [209, 3959.71],
      v: [209, -1036.65],
      temperature: [221, 52191.05],
      dewPoint: [154, 35645.8],
      height: [221, 1576771],
    },
  },
  {
    name: "surface-1993-03-12.csv",
    start: "1993-03-12T12",
    kinds: {
      u: [9795, -1863.9],
      v: [9795, -20930.68],
      temperature: [8947, 2432651.32],
      dewPoint: [8912, 2375634.36],
      seaLevelPressure: [5261, 538719690],
      altimeter: [4125, 422258156.98],
      rainfall: [272, 286.26],
    },
  },
  {
    name: "surface-2014-06-08.little_r",
    start: "2014-06-08T06",
    kinds: {
      u: [100, 0.38],
      v: [100, 53.1],
      temperature: [100, 29271.6],
      relativeHumidity: [100, 7563],
      seaLevelPressure: [80, 8123230],
    },
  },
];

describeWithShared("real files of observations", () => {
  test.each(SAMPLES)(
    "$name is read, and draws the built-in storm towards it",
    async ({ name, start, units, kinds }) => {
      const [path, folder] = [sharedPath("data/samples", name), workFolder()];
      const found = groupBy(readObservations([path], { units }).observations, ({ kind }) => kind);
      for (const [kind, [count, sum]] of Object.entries(kinds)) {
        expect(found.get(kind)).toHaveLength(count);
        expect(found.get(kind).reduce((total, { value }) => total + value, 0)).toBeCloseTo(sum, 1);
      }

      const options = [
        "--start",
        start,
        ...(units ? ["--units", ...units] : []),
        "--set",
        "ITREND=8",
        "--threads",
        "1",
        "--out",
        ".",
      ];
      expect(await mm5adHere(folder, "3dvar", "--observations", path, ...options)).toMatchObject({ status: 0 });
      const { temperature } = departuresByKind(readFeedback(join(folder, "feedback.csv")));
      expect(temperature.analysis.rms).toBeLessThan(0.7 * temperature.background.rms);
    },
  );
});
