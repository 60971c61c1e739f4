/**
 * A uniform wind crosses low ridges in an isothermal atmosphere that does not rotate. By linear hydrostatic theory
 * the terrain h(x) cos(kx), with h varying slowly, displaces the air by h(x) exp(z / 2H) cos(kx + mz),
 * where m² = N² / U² - 1 / 4H². A top that reflects adds a wave in cos(kx - mz).
 */
import { beforeAll, describe, expect, it } from "vitest";
import { makeDomain } from "../../../drivers/cases/domain.js";
import { field2, field3 } from "../../../drivers/cases/fields.js";
import { createModel } from "../../../drivers/simulation/bind-model.js";
import { CP_DRY, GRAVITY, R_DRY } from "../../../model/constants.js";
import { forecast } from "../runs.js";
import { restingCase, settingsFor, smallStorm, withSteady } from "../support.js";

const [NZ, NY, NX] = [40, 25, 61];
const SPACING = 10e3;
const [TIME_STEP, STEPS] = [30, 1000];
const WIND = 20;
const TEMPERATURE = 250;
/** A lapse of exactly zero is singular in the reference atmosphere's formulas. */
const REFERENCE = { topPressure: 1e4, seaLevelPressure: 1e5, seaLevelTemperature: TEMPERATURE, lapse: 1e-3 };

const SCALE_HEIGHT = (R_DRY * TEMPERATURE) / GRAVITY;
const BUOYANCY_FREQUENCY = GRAVITY / Math.sqrt(CP_DRY * TEMPERATURE);
const K = (2 * Math.PI) / (12 * SPACING);
const M = Math.sqrt((BUOYANCY_FREQUENCY / WIND) ** 2 - 1 / (2 * SCALE_HEIGHT) ** 2);

const sum = (values) => values.reduce((total, value) => total + value, 0);
const range = (first, end) => Array.from({ length: end - first }, (_, i) => first + i);
const eastOfCentre = (x) => (x - (NX - 2) / 2) * SPACING;
const envelope = (x) => 10 * Math.exp(-((eastOfCentre(x) / (11 * SPACING)) ** 2));
const heightOf = (k) => SCALE_HEIGHT * Math.log(10) * (1 - k / NZ);
/** The interfaces below the sponge, from the ground up. */
const MEASURED = range(0, NZ + 1)
  .filter((k) => heightOf(k) < 9000)
  .reverse();
const MIDDLE_ROW = (NY - 1) / 2;

function ridgeCase() {
  const storm = smallStorm({ nz: NZ, ny: NY, nx: NX, spacing: SPACING, hours: 1 });
  const sigma = Float64Array.from(range(0, NZ + 1), (k) => (10 ** (k / NZ) - 1) / 9);
  const terrain = field2([NY - 1, NX - 1], (_, x) => envelope(x) * Math.cos(K * eastOfCentre(x)));
  const domain = {
    ...makeDomain(storm.domain, { sigma, reference: REFERENCE }, terrain),
    mapFactorCross: field2([NY - 1, NX - 1], () => 1),
    mapFactorDot: field2([NY, NX], () => 1),
    coriolis: field2([NY, NX], () => 0),
  };
  const resting = restingCase({ ...storm, domain }, {});
  return withSteady(resting, { ...resting.initial, u: field3([NZ, NY, NX], () => WIND) });
}

/** The wave in w after eight hours, relative to theory's, on each measured interface. */
async function waveUnder(...top) {
  const weatherCase = ridgeCase();
  const plain = ["IDRY=1", "IBLTYP=0", "ICOR3D=0", "DEFORMATION_DIFFUSION=0"];
  const settings = settingsFor(weatherCase, `TISTEP=${TIME_STEP}`, ...plain, ...top);
  const model = await createModel(weatherCase, settings, { backend: "native" });
  const w = forecast(model, STEPS).W;
  const columns = range(0, NX - 1);
  return MEASURED.map((k) => {
    const z = heightOf(k);
    const theory = 0.5 * WIND * K * Math.exp(z / (2 * SCALE_HEIGHT)) * sum(columns.map(envelope));
    const along = (shape) => sum(columns.map((x) => w.get(k, MIDDLE_ROW, x) * shape(K * eastOfCentre(x)))) / theory;
    // w = -amplitude sin(kx + phase)
    const [inPhase, quadrature] = [-along(Math.sin), -along(Math.cos)];
    return { z, amplitude: Math.hypot(inPhase, quadrature), phase: Math.atan2(quadrature, inPhase) };
  });
}

const meanAmplitude = (wave) => sum(wave.map(({ amplitude }) => amplitude)) / wave.length;

/** The mean growth of phase with height, m-1. It is positive if the wave tilts upstream. */
function verticalWavenumber(wave) {
  const turns = wave.slice(1).map(({ phase }, i) => phase - wave[i].phase);
  return sum(turns.map((turn) => Math.atan2(Math.sin(turn), Math.cos(turn)))) / wave.at(-1).z;
}

/** A reflected wave r times as strong as the rising one makes the amplitude ripple as 1 + r cos(2mz + φ). This is r. */
function reflection(wave) {
  const mean = meanAmplitude(wave);
  const ripple = (shape) => sum(wave.map(({ z, amplitude }) => (amplitude / mean - 1) * shape(2 * M * z)));
  return (2 * Math.hypot(ripple(Math.cos), ripple(Math.sin))) / wave.length;
}

describe("a mountain wave", () => {
  const waves = {};
  beforeAll(async () => {
    waves.lid = await waveUnder();
    waves["radiative top"] = await waveUnder("IFUPR=1");
    waves.sponge = await waveUnder("IABSOR=1");
  }, 300_000);

  describe.each([
    ["radiative top", { amplitude: 0.06, reflection: 1 / 7 }],
    ["sponge", { amplitude: 0.09, reflection: 1 / 4 }],
  ])("under the %s", (top, limits) => {
    it("has the amplitude of linear theory", () => {
      expect(Math.abs(meanAmplitude(waves[top]) - 1)).toBeLessThan(limits.amplitude);
    });

    it("tilts upstream, with the vertical wavelength of linear theory", () => {
      expect(Math.abs(verticalWavenumber(waves[top]) / M - 1)).toBeLessThan(0.07);
    });

    it("is reflected far less than by the lid", () => {
      expect(reflection(waves[top])).toBeLessThan(limits.reflection * reflection(waves.lid));
    });
  });
});
