import { boundariesBetween } from "../../drivers/cases/boundaries.js";
import { emptyField, field3, layerMidpoints } from "../../drivers/cases/fields.js";
import { idealisedStorm } from "../../drivers/cases/idealised-storm.js";
import { referenceHeight, referencePressure, referenceTemperature } from "../../drivers/cases/reference-state.js";
import { loadSettings } from "../../drivers/simulation/settings/settings.js";

/** The idealised storm on a grid small enough to run the model's source quickly. */
export const smallStorm = (options = {}) => idealisedStorm({ ny: 14, nx: 17, nz: 6, spacing: 200e3, ...options });

export const settingsFor = (weatherCase, ...set) => loadSettings({ set: ["TIMAX=60", ...set] }, weatherCase);

/** The case with another atmosphere, which its boundaries hold steady for a day. */
export const withSteady = (weatherCase, atmosphere) => ({
  ...weatherCase,
  initial: atmosphere,
  boundaries: boundariesBetween([0, 86400].map((seconds) => ({ seconds, atmosphere }))),
});

/** Dry air at rest whose profile is that of the reference atmosphere with some constants changed. */
export function restingCase(weatherCase, changes) {
  const { domain, initial } = weatherCase;
  const profile = { ...domain.reference, ...changes };
  const sigma = layerMidpoints(domain.sigma);
  const p0 = (k, y, x) => domain.reference.topPressure + sigma[k] * domain.pStar.get(y, x);
  const p = (k, y, x) => referencePressure(profile, referenceHeight(domain.reference, p0(k, y, x)));
  return withSteady(weatherCase, {
    ...Object.fromEntries(["u", "v", "w", "q"].map((name) => [name, emptyField(...initial[name].shape)])),
    t: field3(initial.t.shape, (k, y, x) => referenceTemperature(profile, p(k, y, x))),
    pp: field3(initial.t.shape, (k, y, x) => p(k, y, x) - p0(k, y, x)),
  });
}

export const largest = (values) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);

export const difference = (a, b) => a.map((value, i) => value - b[i]);

export const rms = (values) => Math.sqrt(values.reduce((sum, value) => sum + value * value, 0) / values.length);
