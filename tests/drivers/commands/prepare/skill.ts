import { layerMidpoints, meanAtCross } from "../../../../drivers/cases/fields.js";
import { projectedMap } from "../../../../drivers/cases/projection.js";
import { openSources } from "../../../../drivers/formats/sources/open-sources.js";
import { rms } from "./support.js";

const LEVEL = 500e2;
const RINGS_LEFT_OUT = 5;

/** The rms errors at 500 hPa of temperature and of the vector wind, against the data in `file`. */
export async function errorsAt500(domain, { U, V, T, PP }, file, time) {
  const sources = await openSources([file]);
  const points = { latitudes: domain.latitudeCross.data, longitudes: domain.longitudeCross.data };
  const slice = { time: Date.parse(time), pressure: LEVEL };
  const [t, { east, north }] = [sources.sample("temperature", slice, points), sources.wind(slice, points)];
  sources.close();

  const { rotation } = projectedMap(domain.projection);
  const [ny, nx] = domain.pStar.shape;
  const [temperature, wind] = [[], []];
  for (let y = RINGS_LEFT_OUT; y < ny - RINGS_LEFT_OUT; y++) {
    for (let x = RINGS_LEFT_OUT; x < nx - RINGS_LEFT_OUT; x++) {
      const p = layerMidpoints(domain.sigma).map(
        (sigma, k) => domain.reference.topPressure + sigma * domain.pStar.get(y, x) + PP.get(k, y, x),
      );
      const below = p.findIndex((pressure) => pressure > LEVEL);
      const share = Math.log(LEVEL / p[below - 1]) / Math.log(p[below] / p[below - 1]);
      const atLevel = (valueAt) => share * valueAt(below) + (1 - share) * valueAt(below - 1);
      const [u, v] = [U, V].map((field) => atLevel((k) => meanAtCross(field.pick(k), y, x)));
      const at = y * nx + x;
      const [cos, sin] = [Math.cos, Math.sin].map((of) => of(rotation(points.longitudes[at])));
      temperature.push(atLevel((k) => T.get(k, y, x)) - t[at]);
      wind.push(Math.hypot(u * cos - v * sin - east[at], v * cos + u * sin - north[at]));
    }
  }
  return { temperature: rms(temperature), wind: rms(wind) };
}
