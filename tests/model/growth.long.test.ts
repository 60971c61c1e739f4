import { expect, it } from "vitest";
import { seededRandom } from "../../ad-transform/verify/random.js";
import { Vector } from "../../drivers/algebra/vector.js";
import { describeWithShared } from "../support/shared-data.js";
import { rowModel } from "./rows.js";
import { tangent } from "./runs.js";
import { largest } from "./support.js";

/** What docs/physics.md advises for long windows. Without it the wind passes 1e4 m/s within the day. */
const STEADY_MIXING = ["BLACKADAR_WEAK_BUOYANCY=0.1", "BLACKADAR_WEAK_SHEAR=0.03"];

/** The largest tangent-linear U at any place and time, from noise of up to 1 K in the initial T. */
function peakWind(model, hours) {
  const random = seededRandom(1);
  const perturbation = new Vector(model.controlLayout);
  const noise = perturbation.values("T");
  noise.set(noise.map(() => 2 * random() - 1));
  let peak = 0;
  tangent(model, (hours * 3600) / model.timeStep, perturbation, (_time, _fields, response) => {
    peak = Math.max(peak, largest(response.values("U")));
  });
  return peak;
}

describeWithShared("the tangent of windstorm Joachim with Blackadar, Grell and simple ice", () => {
  // The peaks are 3.6 and 13 m/s. But after 6 h single columns flare up briefly, by amounts that any change of the
  // forecast alters: 34 m/s has been seen.
  it.each([
    ["6 h by default", 6, [], 11],
    ["24 h with steadier mixing", 24, STEADY_MIXING, 100],
  ])("stays modest for %s", async (_, hours, set, greatestWind) => {
    const peak = peakWind(await rowModel("layers23/full", undefined, ...set), hours);
    expect(peak).toBeGreaterThan(1);
    expect(peak).toBeLessThan(greatestWind);
  });
});
