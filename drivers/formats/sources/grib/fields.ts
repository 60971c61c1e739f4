/** Finds the quantities in a GRIB file, of either edition. */
import { statSync } from "node:fs";
import { InputError } from "../../../common/errors.js";
import { byGribCode, type Level, recognise } from "../quantities.js";
import type { SourceOptions } from "../source.js";
import { MAX_VALUES, once, type SourceFile, type StoredField } from "../stored-field.js";
import { listKeys, rowLengths } from "./eccodes.js";
import { type GribGrid, gribGrid, GRID_KEYS } from "./grid.js";
import { type GribField, type Message, windowReader } from "./windows.js";

type Keys = Record<string, string>;

const KEYS = [
  ...["offset:i", "shortName", "stepType", "validityDate:i", "validityTime:i", "uvRelativeToGrid:i"],
  ...["typeOfLevel", "level:d", "scaledValueOfFirstFixedSurface:i", "scaleFactorOfFirstFixedSurface:i"],
  ...["discipline:i", "parameterCategory:i", "parameterNumber:i", "table2Version:i", "indicatorOfParameter:i"],
  ...GRID_KEYS,
  "units",
];

/** The tables of GRIB 1 that begin as the WMO's does. JRA's is 200. */
const WMO_TABLES = ["1", "2", "3", "200"];
/** Added to the rank of a mean over time, which serves only if there is no instant. */
const MEAN_RANK = 100;

function levelOf({ typeOfLevel, level }: Keys): Level {
  if (typeOfLevel?.startsWith("isobaricIn")) return "pressure";
  if (typeOfLevel === "heightAboveGround" && (level === "2" || level === "10")) return `${level} m`;
  return typeOfLevel === "surface" ? "surface" : typeOfLevel === "meanSea" ? "sea level" : "other";
}

/** In GRIB 2, `level` is rounded to whole hectopascals. */
function pressureOf(keys: Keys): number {
  const exact = Number(keys.scaledValueOfFirstFixedSurface) / 10 ** Number(keys.scaleFactorOfFirstFixedSurface);
  return exact || Number(keys.level) * (keys.typeOfLevel === "isobaricInhPa" ? 100 : 1);
}

function timeOf({ validityDate, validityTime }: Keys, path: string): number {
  const stamp = `${validityDate}`.padStart(8, "0") + `${validityTime}`.padStart(4, "0");
  const time = Date.parse(stamp.replace(/^(....)(..)(..)(..)(..)$/, "$1-$2-$3T$4:$5Z"));
  if (Number.isNaN(time)) throw new InputError(`${path}: is damaged: a field has the date ${validityDate}`);
  return time;
}

/** By ecCodes's tables, or failing those by the WMO's code. */
function parameterOf(keys: Keys): { name: string; units?: string } {
  const { shortName = "unknown", units, discipline, parameterCategory, parameterNumber } = keys;
  if (!["unknown", "~"].includes(shortName)) return { name: shortName, units };
  if (discipline !== undefined) {
    const code = [discipline, parameterCategory, parameterNumber].join(".");
    return byGribCode(code) ?? { name: code };
  }
  const known = WMO_TABLES.includes(keys.table2Version) ? byGribCode(Number(keys.indicatorOfParameter)) : undefined;
  return known ?? { name: `${keys.table2Version}.${keys.indicatorOfParameter}` };
}

/** Each message runs up to the next. */
function messagesOf(inventory: Keys[], path: string): Map<string, Message> {
  const offsets = [...new Set(inventory.map((keys) => keys.offset))];
  const { size } = statSync(path);
  return new Map(
    offsets.map((offset, n) => {
      const length = Math.min(Number(offsets[n + 1] ?? size) - Number(offset), 8 * MAX_VALUES);
      if (!(length > 0)) throw new InputError(`${path}: is truncated or damaged`);
      return [offset, { offset: Number(offset), length, fieldCount: 0 }];
    }),
  );
}

export function openGrib(path: string, { overrides = {}, expected }: SourceOptions): SourceFile {
  const inventory = listKeys(path, KEYS);
  if (inventory.length === 0) throw new InputError(`${path}: is truncated or damaged`);
  const messages = messagesOf(inventory, path);
  const names = [...new Set(inventory.map((keys) => parameterOf(keys).name))];
  const layouts = new Map<string, () => GribGrid>();
  const gribFields: GribField[] = [];
  const read = windowReader(path, gribFields);
  const notes = new Set<string>();

  const fields = inventory.flatMap((keys): StoredField[] => {
    const message = messages.get(keys.offset)!;
    const index = message.fieldCount++;
    const { name, units } = parameterOf(keys);
    const level = levelOf(keys);
    const isMean = /^avg/.test(keys.stepType);
    if (!isMean && keys.stepType !== "instant") return [];
    const found = recognise(name, [], level, overrides);
    if (found.length === 0 && expected && !overrides[expected] && names.length === 1 && level === "surface") {
      found.push({ quantity: expected, rank: 0 });
      notes.add(`${path}: its only variable, ${name}, is taken as ${expected}`);
    }
    if (found.length > 0 && isMean && level === "pressure") notes.add(`${path}: holds means over time`);

    const geometry = GRID_KEYS.map((key) => keys[key.split(":")[0]]).join();
    const layout =
      layouts.get(geometry) ?? once(() => gribGrid(keys, () => rowLengths(path, message), `${path}: ${name}`));
    if (found.length > 0) layouts.set(geometry, layout);
    return found.map(({ quantity, rank }) => {
      const field = { quantity, name, time: timeOf(keys, path), message, index, layout };
      gribFields.push(field);
      return {
        ...field,
        path,
        units,
        rank: rank + (isMean ? MEAN_RANK : 0),
        pressure: level === "pressure" ? pressureOf(keys) : undefined,
        gridRelative: keys.uvRelativeToGrid === undefined ? undefined : keys.uvRelativeToGrid === "1",
        grid: () => layout().grid,
        read: (window) => read(field, window),
      };
    });
  });
  return { fields, names, notes: [...notes], close() {} };
}
