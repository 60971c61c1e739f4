/**
 * The idealised storm as formulas: a straight jet over a front, a young low on the front, an upper trough that is
 * overtaking it, and a high downstream.
 *
 * Everything follows from the pressure, ln p = mean(z) + the sum over features of profile(z) pattern(x, y).
 * The virtual temperature is hydrostatic, the jet geostrophic, and each eddy in gradient-wind balance.
 */
import { GRAVITY, R_DRY } from "../../../model/constants.js";
import { VAPOUR_BUOYANCY } from "../hydrostatic.js";
import { RADIANS } from "../projection.js";

const MEAN = { pressure: 101400, temperature: 284, lapseRate: 5.9e-3, tropopause: 11e3 };

/** The jet's axis passes `north` of the map's origin, at `direction` from the x axis. Its amplitude is in ln p. */
const JET = { north: -120e3, direction: 24 * RADIANS, halfWidth: 700e3, coreHeight: 10.5e3, amplitude: 0.043 };

/**
 * Gaussian eddies, placed along and to the left of the jet's axis at the start. They drift along it at `speed`, which
 * matters only for the lateral boundaries. Amplitudes are in ln p, lengths in m.
 */
const LOW = { along: -620e3, left: -90e3, speed: 14, radius: 520e3, amplitude: -0.011, height: 0, depth: 5.5e3 };
const TROUGH = { along: -1250e3, left: 100e3, speed: 18, radius: 700e3, amplitude: -0.02, height: 9e3, depth: 6e3 };
const HIGH = { along: 1150e3, left: 350e3, speed: 12, radius: 900e3, amplitude: 0.008, height: 0, depth: 9e3 };
const EDDIES = [LOW, TROUGH, HIGH];

/** Balance fails towards the equator, so winds there are those of this Coriolis parameter. */
const LEAST_CORIOLIS = 5e-5;
const STRATOSPHERIC_VAPOUR = 3e-6;

const [COS, SIN] = [Math.cos(JET.direction), Math.sin(JET.direction)];
const leftOfJet = (x: number, y: number): number => (y - JET.north) * COS - x * SIN;

/** K. A warm current meets cold shelf water just to the left of the jet. */
export function seaTemperature(x: number, y: number): number {
  return 288 - 11 * Math.tanh((leftOfJet(x, y) - 200e3) / 500e3);
}

/** The air above one point of the map at one time. Heights z are in m above the sea. */
export class Column {
  /** From -1 far on the warm side of the jet to 1 far on the cold side. */
  private readonly front: number;
  /** For each eddy, the way from its centre and its pattern here. */
  private readonly eddies: { along: number; left: number; pattern: number }[];

  constructor(x: number, y: number, seconds: number) {
    const [alongJet, leftOfAxis] = [x * COS + (y - JET.north) * SIN, leftOfJet(x, y)];
    this.front = Math.tanh(leftOfAxis / JET.halfWidth);
    this.eddies = EDDIES.map((eddy) => {
      const [along, left] = [alongJet - eddy.along - eddy.speed * seconds, leftOfAxis - eddy.left];
      return { along, left, pattern: Math.exp(-(along * along + left * left) / eddy.radius ** 2) };
    });
  }

  /** Pa */
  pressure(z: number): number {
    let logPressure = meanLogPressure(z) - this.front * jetProfile(z);
    for (let n = 0; n < EDDIES.length; n++) logPressure += this.eddyLogPressure(n, z);
    return Math.exp(logPressure);
  }

  /** Temperature in K, and the vapour mixing ratio. */
  air(z: number): { t: number; q: number } {
    const [p, virtual, humidity] = [this.pressure(z), this.virtualTemperature(z), this.relativeHumidity(z)];
    let q = 0;
    for (let pass = 0; pass < 3; pass++) q = humidity * saturationMixingRatio(virtual / (1 + VAPOUR_BUOYANCY * q), p);
    q += STRATOSPHERIC_VAPOUR;
    return { t: virtual / (1 + VAPOUR_BUOYANCY * q), q };
  }

  /** Along the map's axes, m/s. */
  wind(z: number, coriolis: number, mapFactor: number): { u: number; v: number } {
    const f = Math.max(coriolis, LEAST_CORIOLIS);
    const geostrophic = (mapFactor * R_DRY * this.virtualTemperature(z)) / f;
    let along = (geostrophic * jetProfile(z) * (1 - this.front ** 2)) / JET.halfWidth;
    let left = 0;
    for (let n = 0; n < EDDIES.length; n++) {
      // The angular speed s of a circular eddy solves s² + f s = f s_geostrophic. Near the tropics a high has no root.
      const geostrophicSpin = (-2 * geostrophic * this.eddyLogPressure(n, z)) / EDDIES[n].radius ** 2;
      const spin = (2 * geostrophicSpin) / (1 + Math.sqrt(Math.max(1 + (4 * geostrophicSpin) / f, 0)));
      along -= spin * this.eddies[n].left;
      left += spin * this.eddies[n].along;
    }
    return { u: along * COS - left * SIN, v: along * SIN + left * COS };
  }

  /** Tv = -g / (R d ln p / dz). */
  private virtualTemperature(z: number): number {
    let slope = -GRAVITY / (R_DRY * meanTemperature(z)) - this.front * jetProfileSlope(z);
    for (let n = 0; n < EDDIES.length; n++) {
      slope -= (2 * (z - EDDIES[n].height) * this.eddyLogPressure(n, z)) / EDDIES[n].depth ** 2;
    }
    return -GRAVITY / (R_DRY * slope);
  }

  /** Moist near the ground on the warm side, and close to saturation through a deep layer around the low. */
  private relativeHumidity(z: number): number {
    const background = 0.35 + (0.45 - 0.12 * this.front) * gaussian(z / 4e3);
    const cloud = Math.sqrt(this.eddies[EDDIES.indexOf(LOW)].pattern) * gaussian((z / 8e3) ** 2);
    return (background + (0.97 - background) * cloud) * gaussian((z / MEAN.tropopause) ** 4);
  }

  private eddyLogPressure(n: number, z: number): number {
    const { amplitude, height, depth } = EDDIES[n];
    return amplitude * gaussian((z - height) / depth) * this.eddies[n].pattern;
  }
}

const gaussian = (s: number): number => Math.exp(-s * s);

const JET_WAVENUMBER = Math.PI / (2 * JET.coreHeight);
const jetProfile = (z: number): number => JET.amplitude * Math.sin(JET_WAVENUMBER * z);
const jetProfileSlope = (z: number): number => JET.amplitude * JET_WAVENUMBER * Math.cos(JET_WAVENUMBER * z);

const meanTemperature = (z: number): number => MEAN.temperature - MEAN.lapseRate * Math.min(z, MEAN.tropopause);

function meanLogPressure(z: number): number {
  const t = meanTemperature(z);
  const depthOverTemperature = Math.log(MEAN.temperature / t) / MEAN.lapseRate + Math.max(z - MEAN.tropopause, 0) / t;
  return Math.log(MEAN.pressure) - (GRAVITY / R_DRY) * depthOverTemperature;
}

function saturationMixingRatio(t: number, p: number): number {
  const vapourPressure = 611.2 * Math.exp((17.67 * (t - 273.15)) / (t - 29.65));
  return (0.622 * vapourPressure) / (p - vapourPressure);
}
