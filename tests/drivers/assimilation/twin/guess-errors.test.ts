import { expect, test } from "vitest";
import { rms } from "../../../../drivers/algebra/arrays.js";
import { Layout } from "../../../../drivers/algebra/layout.js";
import { guessErrors } from "../../../../drivers/assimilation/twin/guess-errors.js";
import { idealisedStorm } from "../../../../drivers/cases/idealised-storm.js";
import { difference } from "../../../model/support.js";

test.each([{}, { ny: 21, nx: 45, nz: 6, spacing: 15e3 }])("the guess's errors are large and smooth on %j", (grid) => {
  const storm = idealisedStorm(grid);
  const layout = new Layout(["U", "V", "T"].map((name) => ({ name, shape: storm.initial[name.toLowerCase()].shape })));
  const errors = guessErrors(storm, layout);
  for (const [name, least] of Object.entries({ U: 2, V: 2, T: 1 })) {
    const values = errors.values(name);
    expect(rms(values)).toBeGreaterThan(least);
    expect(rms(values)).toBeLessThan(2 * least);
    // Between neighbours, white noise changes by 1.4 times its rms.
    expect(rms(difference(values.subarray(1), values.subarray(0, -1)))).toBeLessThan(0.6 * rms(values));
  }
});
