/** The runs of MM5 on windstorm Joachim that the model is compared with. */
import { field2, field3 } from "../../drivers/cases/fields.js";
import { readMm5Case } from "../../drivers/formats/mm5/case.js";
import { createModel } from "../../drivers/simulation/bind-model.js";
import { loadSettings } from "../../drivers/simulation/settings/settings.js";
import { sharedPath } from "../support/shared-data.js";
import { withSteady } from "./support.js";

/** A row is a grid and a run on it, as "coarse/standard". */
export const rowFile = (row, extension) => sharedPath("data/joachim", `${row}.${extension}`);

export const rowCase = (row) => readMm5Case(sharedPath("data/joachim", row.split("/")[0]));

export function rowModel(row, weatherCase = rowCase(row), ...set) {
  const { ny, nx } = weatherCase.domain;
  const overrides = [`NESTIX=${ny}`, `NESTJX=${nx}`, ...set];
  const settings = loadSettings({ namelist: rowFile(row, "mmlif"), set: overrides }, weatherCase);
  return createModel(weatherCase, settings, { backend: "native" });
}

/** A part of a case, `ny` by `nx` dots from the dot (south, west), with steady boundaries. It runs in a fraction of the time. */
export function cropped(weatherCase, { south, west, ny, nx }) {
  const whole = weatherCase.domain;
  function crop(field) {
    const lacking = whole.ny - field.shape.at(-2);
    const plane = [ny - lacking, nx - lacking];
    return field.dimension === 2
      ? field2(plane, (y, x) => field.get(south + y, west + x))
      : field3([field.shape[0], ...plane], (k, y, x) => field.get(k, south + y, west + x));
  }
  const cropAll = (record) =>
    Object.fromEntries(Object.entries(record).map(([key, value]) => [key, value?.shape ? crop(value) : value]));
  const part = { ...weatherCase, domain: { ...cropAll(whole), ny, nx }, surface: cropAll(weatherCase.surface) };
  return withSteady(part, cropAll(weatherCase.initial));
}
