/** MMOUT_DOMAIN1: model output in MM5's version 3 format, big-endian and in single precision. */
import { appendFileSync } from "node:fs";
import type { Case, Domain, Field } from "../cases/case.js";
import { layerMidpoints } from "../cases/fields.js";
import { projectedMap } from "../cases/projection.js";
import type { Settings } from "../settings/settings.js";
import { beginFile } from "./atomic-file.js";
import { onFile } from "./file-errors.js";
import { FILE_KINDS, PROJECTION_CODES } from "./mm5-layout.js";
import { gridded, readMm5File } from "./mm5-reader.js";
import { END_OF_TIME, fieldRecords, headerRecords, type FieldLabel, type HeaderEntry } from "./mm5-records.js";
import { fixedFields, placement, type FieldWriter, type NamedFields, type Snapshot } from "./output.js";
import { VARIABLES, variableNamed } from "./variables.js";

export function createMm5Output(path: string, weatherCase: Case, settings: Settings): FieldWriter {
  const { domain, start } = weatherCase;
  const file = beginFile(path);
  const write = (bytes: Buffer): void => onFile(path, "write", () => appendFileSync(file.temporaryPath, bytes));
  write(headerRecords(integerEntries(weatherCase, settings), realEntries(domain, settings)));
  return {
    append(seconds, fields) {
      const when = { date: new Date(start.getTime() + 1000 * seconds), minutes: seconds / 60 };
      const all = { ...fields, ...fixedFields(weatherCase) };
      all.GROUND_T ??= weatherCase.surface.groundTemperature;
      for (const [name, field] of Object.entries(all)) write(griddedRecords(name, field, domain, when));
      const label = { name: "SIGMAH", units: "sigma", description: "layer midpoints", staggering: "H", ordering: "S" };
      write(fieldRecords({ ...label, ...when, extents: [domain.nz] }, Float32Array.from(layerMidpoints(domain.sigma))));
      write(END_OF_TIME);
    },
    close: file.commit,
    discard: file.discard,
  };
}

/** The horizontal fields of every time. Those in the table of variables get its names and units. */
export function readMm5Output(path: string): Snapshot[] {
  const file = readMm5File(path, "model output");
  return file.times.map((time) => {
    const fields: NamedFields = {};
    for (const stored of time.values()) {
      if (!stored.ordering.startsWith("YX")) continue;
      const name = stored.name.replaceAll(" ", "_");
      const scale = VARIABLES[name]?.mm5.scale ?? 1;
      const field = (fields[name] = gridded(file, stored));
      if (scale !== 1) field.data.set(field.data.map((value) => value / scale));
    }
    return { seconds: Math.round(60 * [...time.values()][0].minutes), fields };
  });
}

/** Stores y fastest. The crosses' padding repeats the last row and column. */
function griddedRecords(
  name: string,
  field: Field,
  domain: Domain,
  when: Pick<FieldLabel, "date" | "minutes">,
): Buffer {
  const { longName, mm5 } = variableNamed(name);
  const { atDots, levels } = placement(name, field, domain);
  const { ny, nx } = domain;
  const [rows, columns] = field.shape.slice(-2);
  const depth = field.size / (rows * columns);
  const values = new Float32Array(depth * nx * ny);
  for (let k = 0, at = 0; k < depth; k++) {
    for (let x = 0; x < nx; x++) {
      for (let y = 0; y < ny; y++) {
        const source = field.offset + (k * rows + Math.min(y, rows - 1)) * columns + Math.min(x, columns - 1);
        values[at++] = field.data[source] * (mm5.scale ?? 1);
      }
    }
  }
  const label = {
    name: mm5.name ?? name,
    units: mm5.units,
    description: longName,
    staggering: atDots ? "D" : "C",
    ordering: { none: "YX", layers: "YXS", interfaces: "YXW" }[levels],
    extents: levels === "none" ? [ny, nx] : [ny, nx, depth],
  };
  return fieldRecords({ ...label, ...when }, values);
}

/** The switches that section 13 of the header records, from its first entry on. */
const PHYSICS_SWITCHES = [
  ...["IFRAD", "ICUPA", "IMPHYS", "IBLTYP", "ISOIL", "ISHALLO", "IMVDIF", "IVQADV", "IVTADV", "ITHADV", "ITPDIF"],
  ...["ICOR3D", "IFUPR", "IFDRY", "IBOUDY", "IFSNOW", "ISFFLX", "ITGFLG", "ISFPAR", "ICLOUD", "ICDCON", "IVMIXM"],
  ...["IEVAP", "ICUSTB", "IMOIAV", "IBMOIST"],
] as const;

/** The grid is described as an outermost domain, wherever it came from. */
function integerEntries({ domain, surface, start }: Case, settings: Settings): HeaderEntry[] {
  const startTime = Object.entries({
    year: start.getUTCFullYear(),
    month: start.getUTCMonth() + 1,
    day: start.getUTCDate(),
    hour: start.getUTCHours(),
    minute: start.getUTCMinutes(),
    second: start.getUTCSeconds(),
    "ten-thousandths of a second": 10 * start.getUTCMilliseconds(),
  });
  return [
    [1, 1, FILE_KINDS["model output"], "model output, written by mm5-adjoint"],
    [5, 1, domain.ny, "outermost domain: dot points along y"],
    [6, 1, domain.nx, "outermost domain: dot points along x"],
    [7, 1, PROJECTION_CODES.indexOf(domain.projection.kind) + 1, "projection: 1 Lambert, 2 polar, 3 Mercator"],
    [8, 1, 0, "1 if the domain is expanded"],
    [13, 1, 1, "domain number"],
    [14, 1, 1, "parent domain"],
    [15, 1, 0, "nest level"],
    [16, 1, domain.ny, "dot points along y"],
    [17, 1, domain.nx, "dot points along x"],
    [18, 1, 1, "corner in the parent: i"],
    [19, 1, 1, "corner in the parent: j"],
    [20, 1, 1, "grid ratio to the outermost domain"],
    [21, 1, 1, "grid ratio to the parent"],
    [23, 1, surface.waterClass, `${surface.landUseTable.padEnd(4)} land use: the class of water`],
    ...[5, FILE_KINDS["model output"]].flatMap((section): HeaderEntry[] => [
      ...startTime.map(([part, value], n): HeaderEntry => [5 + n, section, value, `start: ${part}`]),
      [12, section, domain.nz, "layers"],
    ]),
    ...PHYSICS_SWITCHES.map((name, n): HeaderEntry => [n + 1, 13, settings[name], name]),
  ];
}

function realEntries({ projection, reference, spacing, offset, ny, nx }: Domain, settings: Settings): HeaderEntry[] {
  const pole = projection.centreLatitude < 0 ? -90 : 90;
  const corner = { i: 1 + offset.y / spacing, j: 1 + offset.x / spacing };
  return [
    [1, 1, spacing, "outermost domain: grid length (m)"],
    [2, 1, projection.centreLatitude, "central latitude"],
    [3, 1, projection.centreLongitude, "central longitude"],
    [4, 1, projectedMap(projection).cone, "cone factor"],
    [5, 1, projection.trueLatitudes[0], "first true latitude"],
    [6, 1, projection.trueLatitudes[1], "second true latitude"],
    [7, 1, pole, "latitude of the pole"],
    [9, 1, spacing, "grid length (m)"],
    [10, 1, corner.i, "south-west corner in the outermost domain: i"],
    [11, 1, corner.j, "south-west corner in the outermost domain: j"],
    [12, 1, corner.i + ny - 1, "north-east corner in the outermost domain: i"],
    [13, 1, corner.j + nx - 1, "north-east corner in the outermost domain: j"],
    [2, 2, reference.topPressure, "top pressure (Pa)"],
    [2, 5, reference.seaLevelPressure, "reference sea-level pressure (Pa)"],
    [3, 5, reference.seaLevelTemperature, "reference sea-level temperature (K)"],
    [4, 5, reference.lapse, "reference lapse rate (K for each e-fold of pressure)"],
    [5, 5, 0, "reference isothermal temperature (K)"],
    [1, 11, 60 * settings.TAPFRQ, "seconds between times"],
    [1, 12, settings.TIMAX, "TIMAX"],
    [2, 12, settings.TISTEP, "TISTEP"],
    [4, 12, settings.TAPFRQ, "TAPFRQ"],
  ];
}
