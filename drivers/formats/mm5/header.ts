/** What the header of every MM5 file that we write says about its case. */
import type { Case, Domain } from "../../cases/case.js";
import { projectedMap } from "../../cases/projection.js";
import { FILE_KINDS, OWN_VERSION, PROJECTION_CODES, type FileKind } from "./layout.js";
import type { HeaderEntry } from "./records.js";

export type CaseFileKind = Extract<FileKind, `model ${string}` | `${string} boundary`>;

const MODEL_INPUT = FILE_KINDS["model input"];

/** A file fills the section of its own kind, and carries that of the model input. */
const sections = (kind: CaseFileKind): number[] => [...new Set([MODEL_INPUT, FILE_KINDS[kind]])];

/** The grid is described as an outermost domain, wherever it came from. */
export function caseHeader(kind: CaseFileKind, weatherCase: Case): Record<"integers" | "reals", HeaderEntry[]> {
  const interval = Math.max(...weatherCase.boundaries.map(({ start, end }) => end - start));
  const intervals = sections(kind)
    .filter((section) => section !== FILE_KINDS["model output"])
    .map((section): HeaderEntry => [1, section, interval, "seconds between analyses"]);
  return { integers: integerEntries(kind, weatherCase), reals: [...realEntries(weatherCase.domain), ...intervals] };
}

function integerEntries(kind: CaseFileKind, { domain, surface, start }: Case): HeaderEntry[] {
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
    [1, 1, FILE_KINDS[kind], `${kind}, written by mm5-adjoint`],
    [5, 1, domain.ny, "outermost domain: dot points along y"],
    [6, 1, domain.nx, "outermost domain: dot points along x"],
    [7, 1, PROJECTION_CODES.indexOf(domain.projection.kind) + 1, "projection: 1 Lambert, 2 polar, 3 Mercator"],
    [8, 1, 0, "1 if the domain is expanded"],
    [9, 1, domain.ny, "expanded domain: dot points along y"],
    [10, 1, domain.nx, "expanded domain: dot points along x"],
    [11, 1, 0, "expansion along y"],
    [12, 1, 0, "expansion along x"],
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
    [OWN_VERSION.index, OWN_VERSION.section, OWN_VERSION.value, OWN_VERSION.description],
    ...sections(kind).flatMap((section): HeaderEntry[] => [
      ...startTime.map(([part, value], n): HeaderEntry => [5 + n, section, value, `start: ${part}`]),
      [12, section, kind.endsWith("boundary") && section !== MODEL_INPUT ? 1 : domain.nz, "layers"],
    ]),
  ];
}

function realEntries({ projection, reference, spacing, offset, ny, nx }: Domain): HeaderEntry[] {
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
    [8, 1, 0, "expansion (m)"],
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
  ];
}
