import ndarray from "ndarray";
import { R_DRY } from "../../../model/constants.js";
import { rms, scaled } from "../../algebra/arrays.js";
import type { Layout } from "../../algebra/layout.js";
import { Vector } from "../../algebra/vector.js";
import type { Case, Domain, Field } from "../../cases/case.js";
import { field3, layerMidpoints } from "../../cases/fields.js";
import { createFrame } from "../../cases/frame.js";
import type { Run } from "../../simulation/run.js";
import type { ModelLayout } from "../../simulation/vectors.js";
import { estimatedParameters } from "../control/estimation.js";

/** The least rms error over the whole domain: m/s in each wind component, and K. */
const WIND_ERROR = 2.1;
const TEMPERATURE_ERROR = 1.05;
/** The rms relative error in vapour. */
const VAPOUR_ERROR = 0.05;

/** In metres. Small domains hold at least half a wave each way. */
const WAVELENGTH = 6e6;
/** How far the wave leans westward from the ground to the top, in radians. */
const TILT = Math.PI;

/** By the end of the window, wrong tendencies have put the boundaries off by this share of the initial errors. */
const BOUNDARY_SHARE = 0.25;

/** The case's control with those errors that the analysis is to remove, over a window of this length. */
export function wrongGuess({ model, settings, weatherCase }: Run, windowSeconds: number): Vector {
  const guess = model.control.copy();
  for (const { name, min, max } of estimatedParameters(settings)) {
    // A value that TWIN_FACTOR would take to a bound goes only halfway there.
    const [right] = guess.values(name);
    const wrong = settings.TWIN_FACTOR * right;
    guess.values(name)[0] = wrong > min && wrong < max ? wrong : (right + (wrong <= min ? min : max)) / 2;
  }
  if (settings.ADJUST_STATE) guess.axpy(1, guessErrors(weatherCase, model.fieldLayout));
  if (settings.ADJUST_BDY) guess.axpy(1, tendencyErrors(weatherCase, model.controlLayout, windowSeconds));
  return guess;
}

/** The errors of a first guess, in the model's field layout: a baroclinic wave that fades towards the edges. */
export function guessErrors(weatherCase: Case, layout: Layout): Vector {
  const errors = new Vector(layout);
  for (const [name, { data }] of Object.entries(baroclinicWave(weatherCase, fadeToEdges))) {
    if (layout.has(name)) errors.values(name).set(data);
  }
  return errors;
}

/** The errors of its boundary tendencies, in the control's layout: the same wave grows there through the window. */
function tendencyErrors(weatherCase: Case, layout: ModelLayout, windowSeconds: number): Vector {
  const errors = new Vector(layout);
  const intervals = weatherCase.boundaries.filter(({ start }) => start < windowSeconds).length;
  const waves = baroclinicWave(weatherCase, () => 1);
  for (const { name, variable } of layout.ofKind("boundary")) {
    const wave = waves[variable!.name];
    if (!wave) continue;
    const [nz, ...plane] = wave.shape;
    const frame = createFrame(plane);
    const rates = field3(
      [intervals, nz, frame.size],
      (_, k, i) => (BOUNDARY_SHARE * wave.get(k, frame.y[i], frame.x[i])) / windowSeconds,
    );
    errors.values(name).set(rates.data);
  }
  return errors;
}

/** The wave's amplitude at a position along an axis of so many dots. */
type Envelope = (position: number, dots: number) => number;

const fadeToEdges: Envelope = (position, dots) =>
  position > 1 && position < dots - 2 ? Math.sin((Math.PI * (position - 1)) / (dots - 3)) ** 2 : 0;

/**
 * One streamfunction ψ gives the wind, and its geopotential Φ = fψ gives p′ = ρΦ and T′ = −(1/R) ∂Φ/∂ln p.
 * Where the geostrophic f would leave T′ too small (on small or tropical domains), a larger one is taken.
 */
function baroclinicWave({ domain, initial }: Case, envelope: Envelope): Record<string, Field> {
  const { reference, pStar, coriolis } = domain;
  const psi = streamfunction(domain, envelope);
  const sigma = layerMidpoints(domain.sigma);
  const atDots = (valueAt: typeof psi): Field => field3(initial.u.shape, (k, y, x) => valueAt(sigma[k], y, x));
  const atCrosses = (valueAt: (k: number, y: number, x: number) => number): Field => field3(initial.t.shape, valueAt);
  const pressure = (level: number, y: number, x: number): number => reference.topPressure + level * pStar.get(y, x);

  const u = atDots((level, y, x) => (psi(level, y - 0.5, x) - psi(level, y + 0.5, x)) / domain.spacing);
  const v = atDots((level, y, x) => (psi(level, y, x + 0.5) - psi(level, y, x - 0.5)) / domain.spacing);
  const wave = atCrosses((k, y, x) => psi(sigma[k], y + 0.5, x + 0.5));
  const pp = atCrosses((k, y, x) => (wave.get(k, y, x) * pressure(sigma[k], y, x)) / (R_DRY * initial.t.get(k, y, x)));
  const t = atCrosses((k, y, x) => {
    const [above, below] = [domain.sigma[k], domain.sigma[k + 1]];
    const thickness = psi(above, y + 0.5, x + 0.5) - psi(below, y + 0.5, x + 0.5);
    return thickness / (R_DRY * Math.log(pressure(below, y, x) / pressure(above, y, x)));
  });
  const q = atCrosses((k, y, x) => initial.q.get(k, y, x) * wave.get(k, y, x));

  const amplitude = WIND_ERROR / Math.min(rms(u.data), rms(v.data));
  const f = coriolis.get(domain.ny >> 1, domain.nx >> 1);
  const geopotential = (f < 0 ? -1 : 1) * Math.max(amplitude * Math.abs(f), TEMPERATURE_ERROR / rms(t.data));

  const times = (factor: number, { data, shape }: Field): Field => ndarray(scaled(factor, data), shape);
  return {
    U: times(amplitude, u),
    V: times(amplitude, v),
    T: times(geopotential, t),
    PP: times(geopotential, pp),
    Q: times(VAPOUR_ERROR / rms(wave.data), q),
  };
}

/** Of unit amplitude, at a sigma level and a position counted in dot points. */
function streamfunction(
  { ny, nx, spacing }: Domain,
  envelope: Envelope,
): (level: number, y: number, x: number) => number {
  const wavenumber = (2 * Math.PI) / Math.min(WAVELENGTH / spacing, 2 * (Math.min(ny, nx) - 1));
  return (level, y, x) =>
    envelope(y, ny) *
    envelope(x, nx) *
    Math.cos(wavenumber * x + TILT * (1 - level)) *
    Math.cos(wavenumber * (y - 0.4 * ny));
}
