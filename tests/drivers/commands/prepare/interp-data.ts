import { field2, field3 } from "../../../../drivers/cases/fields.js";
import { toCase } from "../../../../drivers/commands/prepare/to-case.js";
import { GRAVITY, R_DRY } from "../../../../model/constants.js";

export const REFERENCE = { topPressure: 1e4, seaLevelPressure: 1e5, seaLevelTemperature: 275, lapse: 50 };
export const PRESSURES = Array.from({ length: 19 }, (_, k) => 1e5 - 5e3 * k);
export const [DOTS, CROSSES] = [
  [12, 13],
  [11, 12],
];
export const uniform = (value, shape = CROSSES) => field2(shape, () => value);

/** An atmosphere known in closed form: 288 K and 1013 hPa at sea level, cooling by 5 K/km. */
export const exact = {
  temperature: (z) => 288 - 0.005 * z,
  pressure: (z) => 101300 * (exact.temperature(z) / 288) ** (GRAVITY / (R_DRY * 0.005)),
  height: (p) => (288 / 0.005) * (1 - (p / 101300) ** ((R_DRY * 0.005) / GRAVITY)),
};

export const onLevels = (valueAt, pressures = PRESSURES, shape = CROSSES) => ({
  pressures,
  values: field3([pressures.length, ...shape], (k, y, x) => valueAt(pressures[k], y, x)),
});

/** Sea in the west, and a ridge that rises to 2700 m in the east. */
export const land = {
  grid: {
    ny: 12,
    nx: 13,
    spacing: 50e3,
    projection: { kind: "lambert", centreLatitude: -40, centreLongitude: 179, trueLatitudes: [-60, -30] },
    offset: { x: 0, y: 0 },
  },
  terrain: field2(CROSSES, (_, x) => 300 * Math.max(x - 2, 0)),
  landUse: field2(CROSSES, (_, x) => (x > 2 ? 2 : 7)),
  landUseTable: "OLD",
  waterClass: 7,
};

/** That atmosphere, nearly dry, with a wind along the ridge. */
export const analysis = (changes = {}, hour = 0) => ({
  date: new Date(Date.UTC(2020, 0, 1, hour)),
  t: onLevels((p) => exact.temperature(exact.height(p))),
  height: onLevels(exact.height),
  u: onLevels(() => 0, PRESSURES, DOTS),
  v: onLevels(() => 10 + hour, PRESSURES, DOTS),
  relativeHumidity: onLevels(() => 1),
  surface: {},
  ...changes,
});

/** The case, with what was announced as `said`. */
export function prepared(analyses, options = {}) {
  const said = [];
  const sigma = Float64Array.from({ length: 21 }, (_, k) => k / 20);
  const announce = (message) => said.push(message);
  const weatherCase = toCase({ land, analyses }, { name: "ridge", sigma, reference: REFERENCE, announce, ...options });
  return { ...weatherCase, said: said.join("\n") };
}

export const rmsDifference = (a, b) => Math.sqrt(a.data.reduce((sum, x, n) => sum + (x - b.data[n]) ** 2, 0) / a.size);
