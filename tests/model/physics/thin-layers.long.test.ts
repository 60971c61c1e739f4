import { expect, it } from "vitest";
import { Vector } from "../../../drivers/algebra/vector.js";
import { readMm5Case } from "../../../drivers/formats/mm5/case.js";
import { createModel } from "../../../drivers/simulation/bind-model.js";
import { loadSettings } from "../../../drivers/simulation/settings/settings.js";
import { tangent } from "../runs.js";
import { largest, rms } from "../support.js";
import { describeWithShared, sharedPath } from "../../support/shared-data.js";

describeWithShared("the standard physics on the thin layers where MM5 blows up", () => {
  it("keeps windstorm Joachim smooth, and its perturbations moderate, for 24 h", async () => {
    const weatherCase = readMm5Case(sharedPath("data/joachim/layers23"));
    const settings = loadSettings({ set: ["TIMAX=1440", "IBLTYP=1"] }, weatherCase);
    const model = await createModel(weatherCase, settings, { backend: "native" });
    const perturbation = new Vector(model.controlLayout);
    const warming = perturbation.values("T");
    warming.set(warming.map((_, i) => 0.1 * Math.sin(0.37 * i)));

    const { nz, ny, nx } = weatherCase.domain;
    const zigzags = [];
    const responses = [];
    tangent(model, 240, perturbation, (_, fields, shadow) => {
      const u = fields.values("U");
      const [a, b, c, d] = [1, 2, 3, 4].map((up) => u.subarray((nz - up) * ny * nx).subarray(0, ny * nx));
      // The amplitude of the shortest wave in the lowest four layers, m/s.
      zigzags.push(largest(a.map((_, i) => (a[i] - 3 * b[i] + 3 * c[i] - d[i]) / 8)));
      responses.push(rms(shadow.values("U")));
    });
    expect(largest(zigzags)).toBeLessThan(1.5);
    expect(responses.at(-1)).toBeGreaterThan(0.017);
    expect(responses.at(-1)).toBeLessThan(0.16);
  });
});
