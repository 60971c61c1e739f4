/** Observations as a long table, which reads back exactly. */
import { writeFileAtomically } from "../../../common/files/atomic-file.js";
import { kindOf } from "../kinds.js";
import type { Observation } from "../observation.js";
import { CSV_VERSION } from "./csv.js";

type Cell = string | number | undefined;

/** The heading of each of an observation's numbers. */
export const NUMBER_HEADINGS = {
  latitude: "latitude",
  longitude: "longitude",
  pressure: "pressure_Pa",
  height: "height_m",
  elevation: "elevation_m",
  azimuth: "azimuth",
  tilt: "tilt",
  zenith: "zenith",
  period: "period_s",
  value: "value",
  error: "error",
} satisfies Partial<Record<keyof Observation, string>>;

const NUMBERS = Object.keys(NUMBER_HEADINGS) as (keyof typeof NUMBER_HEADINGS)[];

export const HEADINGS = ["kind", "platform", "station", "channel", "time", ...Object.values(NUMBER_HEADINGS), "units"];

export function cellsOf(observation: Observation): Cell[] {
  const { kind, platform, station, channel, date } = observation;
  const time = date.toJSON()?.replace(".000", "");
  return [kind, platform, station, channel, time, ...NUMBERS.map((name) => observation[name]), kindOf(kind).units];
}

function cellText(cell: Cell): string {
  if (typeof cell === "number") return Number.isFinite(cell) ? String(cell) : "";
  return cell && /[",\n#]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : (cell ?? "");
}

export const csvText = (rows: Cell[][]): string => rows.map((row) => `${row.map(cellText).join(",")}\n`).join("");

export function writeObservationsCsv(path: string, observations: Observation[]): void {
  writeFileAtomically(
    path,
    `# mm5ad observations, version ${CSV_VERSION}\n${csvText([HEADINGS, ...observations.map(cellsOf)])}`,
  );
}
