/** Reports from a table: wide, with a column for each variable, or long, with a kind and a value in each row. */
import { groupBy } from "../../../common/group-by.js";
import { PLATFORMS } from "../observation.js";
import { Cells } from "./cells.js";
import type { Column, Columns, Mapping } from "./columns.js";
import type { ObservationFileOptions } from "./options.js";
import { COORDINATES, isMeasured, isObservable, meaningOf, MEASURED } from "./quantities.js";
import type { Coordinate, Measured, Quantity } from "./quantities.js";
import { addLevelAsValue, hasWind, platformOf, type Report } from "./report.js";
import { readTable, type Row } from "./table.js";
import { evidentUnit, unitConversion } from "./units.js";

export const CSV_VERSION = 1;
/** Our own files state it in their first line. */
const STATED_VERSION = /^#\s*mm5ad observations, version (\d+)/;

/** All that reading one table needs. `reports` has one for each row. */
interface Sheet {
  rows: Row[];
  columns: Columns;
  cells: Cells;
  mapping: Mapping;
  reports: Report[];
}

export function readCsv(
  text: string,
  path: string,
  mapping: Mapping,
  options: ObservationFileOptions,
): { reports: Report[]; notes: string[] } {
  const cells = new Cells(path, options);
  if (Number(STATED_VERSION.exec(text)?.[1]) > CSV_VERSION) cells.fail("was written by a later version of mm5ad.");
  const table = readTable(text, path, mapping.isKnown);
  const columns = mapping.columnsOf(table, path);
  const [{ rows, footer }, { of }] = [table, columns];
  const isLong = Boolean(of.kind && of.value);
  for (const quantity of ["latitude", "longitude"] as const) {
    if (!of[quantity]) cells.fail(`has no column of ${quantity}s. Name it with --column ${quantity}=HEADING.`);
  }
  if (!isLong && !Object.keys(of).some(isMeasured)) {
    cells.fail("has no column of a known variable, nor kind and value. Name one, as --column temperature=HEADING.");
  }
  if (rows.length === 0) cells.fail("has headings, but no rows.");
  for (const [quantity, { index }] of Object.entries(of)) {
    if (!(quantity in MEASURED || quantity in COORDINATES || quantity === "value" || quantity === "error")) continue;
    for (const row of rows) cells.numbers.study(row.cells[index], quantity === "latitude" || quantity === "longitude");
  }

  const reports = cells
    .times(rows, columns)
    .map((time, n): Report => ({ station: textIn(rows[n], of.station), time, at: {}, values: {}, errors: {} }));
  const sheet = { rows, columns, cells, mapping, reports };
  readCoordinates(sheet);
  readPlatforms(sheet, options.platform, isLong);
  if (isLong) readLong(sheet);
  else readWide(sheet);
  cells.requireUnits();

  const unread = columns.others.map(({ heading }) => heading).filter(Boolean);
  if (unread.length > 0) cells.notes.push(`columns not read: ${unread.join(", ")}`);
  if (footer.length > 0) cells.notes.push(`the text from line ${footer[0].line} on is not read`);
  return { reports: isLong ? joinWinds(reports) : reports, notes: cells.notes };
}

const textIn = (row: Row, column?: Column): string => (column ? row.cells[column.index] : "");

function readCoordinates({ rows, columns: { of }, cells, mapping, reports }: Sheet): void {
  for (const quantity of Object.keys(COORDINATES) as Coordinate[]) {
    const column = of[quantity];
    if (!column) continue;
    const values = cells.read(rows, column, quantity);
    let unit = mapping.unitFor(quantity, column.heading, column.unit);
    if (quantity === "height" && !unit && (unit = heightUnit(values, reports))) {
      cells.notes.push(`${column.heading} is in ${unit}, by the pressures`);
    }
    const [scale] = cells.conversion(quantity, column.heading, unit, values);
    values.forEach((value, n) => (reports[n].at[quantity] = value && scale * value));
  }
  if (of.channel) rows.forEach((row, n) => (reports[n].channel = textIn(row, of.channel) || undefined));
}

/** Above 850 hPa, heights are within a quarter of the standard atmosphere's. */
function heightUnit(heights: (number | undefined)[], reports: Report[]): string | undefined {
  const ratios = heights.flatMap((height, n) => {
    const { pressure = Infinity } = reports[n].at;
    return height && pressure <= 85e3 ? height / (44331 * (1 - (pressure / 101325) ** 0.1903)) : [];
  });
  const units = ["m", "ft", "km", "dam"].map((unit) => [
    unit,
    [0.75, 1.25].map((ratio) => ratio / unitConversion("height", unit)![0]),
  ]);
  return evidentUnit(Object.fromEntries(units), ratios);
}

/** A row that names no platform is aloft if it has a level, unless the table is one of surface stations. */
function readPlatforms(
  { rows, columns: { of }, cells, reports }: Sheet,
  told: string | undefined,
  isLong: boolean,
): void {
  const fallback =
    told && (platformOf(told) ?? cells.fail(`--platform ${told} is not one of ${PLATFORMS.join(", ")}.`));
  const names = new Set(rows.map((row) => textIn(row, of.platform)));
  const platforms = new Map([...names].map((name) => [name, name ? (platformOf(name) ?? name) : fallback]));
  const visits = new Set(reports.map(({ time, at }) => `${time} ${at.latitude} ${at.longitude}`));
  const hasProfiles = visits.size < 0.75 * reports.length;
  const hasStationPressure = of.elevation && !of.height && !hasProfiles;
  const ofStations = !isLong && (hasStationPressure || (!hasProfiles && (of.seaLevelPressure || of.altimeter)));
  const guessed = new Set<string>();
  reports.forEach((report, n) => {
    report.platform = platforms.get(textIn(rows[n], of.platform));
    if (report.platform) return;
    report.isGuess = true;
    const hasLevel = (report.at.pressure ?? report.at.height) !== undefined;
    const isAloft = isLong ? hasLevel : Boolean(of.pressure ?? of.height) && !ofStations;
    guessed.add((report.platform = isAloft ? "radiosonde" : "surface"));
  });
  if (guessed.size > 0) cells.notes.push(`taken as ${[...guessed].join(" and ")} reports (see --platform)`);
}

/** One quantity in one unit, in the rows at these indices. Errors are in the same unit unless they state their own. */
function readValues(
  sheet: Sheet,
  indices: number[],
  name: string,
  quantity: Quantity | undefined,
  column: Column,
  errors?: Column,
): void {
  const { cells, mapping, reports } = sheet;
  const rows = indices.map((n) => sheet.rows[n]);
  const values = cells.read(rows, column, quantity);
  const unit = quantity && mapping.unitFor(quantity, name, column.unit);
  const [scale, offset = 0] = quantity ? cells.conversion(quantity, name, unit, values) : [1];
  values.forEach((value, n) => {
    if (value !== undefined) reports[indices[n]].values[quantity ?? name] = scale * value + offset;
  });
  if (!errors) return;
  const sizes = cells.read(rows, errors);
  const [errorScale] =
    quantity && errors.unit ? cells.conversion(quantity, errors.heading, errors.unit, sizes) : [scale];
  sizes.forEach((size, n) => {
    if (size === undefined) return;
    if (size <= 0) cells.fail(`${errors.heading} is ${size}, but a standard deviation must be positive.`, rows[n]);
    reports[indices[n]].errors[quantity ?? name] = errorScale * size;
  });
}

function readWide(sheet: Sheet): void {
  const { rows, columns, cells, reports } = sheet;
  const { of, errorOf } = columns;
  const measured = (Object.keys(MEASURED) as Measured[]).filter((quantity) => of[quantity]);
  if (of.units) columns.others.push(of.units);
  if (of.error && measured.length > 1) columns.others.push(of.error);
  if (Boolean(of.speed) !== Boolean(of.direction) && !(of.u && of.v)) {
    const [given, lacking] = of.speed ? ["speed", "direction"] : ["direction", "speed"];
    cells.fail(
      `has the wind's ${given} alone. Give --column ${lacking}=HEADING, or --column ${given}= to leave it out.`,
    );
  }
  const all = [...rows.keys()];
  for (const quantity of measured) {
    const column = of[quantity]!;
    const errors = errorOf[quantity] ?? (measured.length === 1 ? of.error : undefined);
    // Components that only repeat a speed and a direction are not used, and so need no unit.
    const isNeeded = (n: number): boolean => !/^[uv]$/.test(quantity) || !hasWind(reports[n]);
    readValues(sheet, all.filter(isNeeded), column.heading, quantity, column, errors);
  }
  if (/^p01[im]$/i.test(of.rainfall?.heading ?? "")) for (const { at } of reports) at.period ??= 3600;
  reports.forEach(addLevelAsValue);
}

/** A kind that is not built in keeps its name and its value as they are, for a user's operator. */
function readLong(sheet: Sheet): void {
  const { rows, columns, mapping } = sheet;
  const { kind, value, units, error } = columns.of;
  const groups = groupBy(rows.keys(), (n) => `${textIn(rows[n], kind)}\n${textIn(rows[n], units)}`);
  for (const indices of groups.values()) {
    const [name, stated] = [kind, units].map((column) => textIn(rows[indices[0]], column));
    const meaning = meaningOf(name);
    const known = mapping.chosenFor(name) ?? meaning?.quantity;
    const quantity = known && isObservable(known) ? known : undefined;
    if (quantity && mapping.isLeftOut(quantity)) continue;
    readValues(sheet, indices, name, quantity, { ...value!, unit: stated || (meaning?.unit ?? value!.unit) }, error);
  }
  for (const { platform, at, values, errors } of sheet.reports) {
    if (values.pressure === undefined || platform !== "surface" || at.height !== undefined) continue;
    [values.surfacePressure, errors.surfacePressure, values.pressure] = [values.pressure, errors.pressure, undefined];
  }
}

/** In a long table a wind's speed and direction stand in two rows. */
function joinWinds(reports: Report[]): Report[] {
  const halves = new Map<string, Report>();
  return reports.filter((report) => {
    const { station, time, at, values, errors } = report;
    if (!("speed" in values || "direction" in values)) return true;
    const key = JSON.stringify([station, time, at]);
    const first = halves.get(key);
    if (!first || "speed" in first.values === "speed" in values) return halves.set(key, report);
    Object.assign(first.values, values);
    Object.assign(first.errors, errors);
    return !halves.delete(key);
  });
}
