/** Writes a case as the three files that MM5's INTERPF would. */
import { join } from "node:path";
import { BOUNDARY_RINGS, type Atmosphere, type Case, type Domain, type Field } from "../../cases/case.js";
import { crossesToDots } from "../../cases/fields.js";
import { fixedFields, placement } from "../../cases/output.js";
import { CONDENSATES, variableNamed } from "../../cases/variables.js";
import { InputError } from "../../common/errors.js";
import type { PendingFile } from "../../common/files/atomic-file.js";
import { beginMm5File, storedFields, storedSigma, timeAfter, type StoredField, type When } from "./fields.js";
import { caseHeader, type CaseFileKind } from "./header.js";
import { walkStrip } from "./layout.js";
import { headerRecords } from "./records.js";

/** The boundary file's names, in the order in which MM5 reads them. */
const BOUNDARY_NAMES: Record<string, string> = {
  ...{ u: "U", v: "V", t: "T", q: "Q", w: "W", pp: "PP" },
  ...Object.fromEntries(CONDENSATES.map(({ key, mm5 }) => [key, mm5.strips])),
};
const SIDES = { E: "east", W: "west", N: "north", S: "south" } as const;
type Side = keyof typeof SIDES;

/** No file takes its name until all three are whole. */
export function writeCase(folder: string, weatherCase: Case): void {
  requireEvenIntervals(weatherCase);
  const files: [name: string, kind: CaseFileKind, times: Iterable<StoredField[]>][] = [
    ["BDYOUT_DOMAIN1", "lateral boundary", lateralBoundary(weatherCase)],
    ["LOWBDY_DOMAIN1", "lower boundary", lowerBoundary(weatherCase)],
    ["MMINPUT_DOMAIN1", "model input", [initialState(weatherCase)]],
  ];
  const pending: PendingFile[] = [];
  try {
    for (const [name, kind, times] of files) {
      const { integers, reals } = caseHeader(kind, weatherCase);
      const file = beginMm5File(join(folder, name), headerRecords(integers, reals));
      pending.push(file);
      for (const fields of times) file.append(fields);
    }
    for (const file of pending) file.commit();
  } finally {
    for (const file of pending) file.discard();
  }
}

function requireEvenIntervals({ name, boundaries }: Case): void {
  const lengths = [...new Set(boundaries.map(({ start, end }) => end - start))];
  if (lengths.length === 1) return;
  throw new InputError(`${name}: MM5's files need boundary intervals of one length, not of ${lengths.join(" and ")} s`);
}

function initialState(weatherCase: Case): StoredField[] {
  const { domain, initial, surface, start } = weatherCase;
  const when = timeAfter(start, 0);
  const fields = {
    ...Object.fromEntries(Object.entries(initial).map(([name, field]) => [name.toUpperCase(), field])),
    GROUND_T: surface.groundTemperature,
    SNOWCOVR: surface.snowCover,
    ...fixedFields(weatherCase),
  };
  return [...storedFields(fields, domain, when), storedSigma(domain, when)];
}

/** The same at every time. */
function* lowerBoundary({ domain, surface, start, boundaries }: Case): Generator<StoredField[]> {
  const fields = {
    RES_TEMP: surface.substrateTemperature,
    SNOWCOVR: surface.snowCover,
    TSEASFC: surface.seaTemperature,
  };
  for (const seconds of [0, ...boundaries.map(({ end }) => end)])
    yield storedFields(fields, domain, timeAfter(start, seconds));
}

function* lateralBoundary({ domain, start, boundaries }: Case): Generator<StoredField[]> {
  const variables = Object.keys(BOUNDARY_NAMES) as (keyof Atmosphere)[];
  for (const { start: seconds, value, tendency } of boundaries) {
    const when = timeAfter(start, seconds);
    yield variables
      .filter((variable) => value[variable])
      .flatMap((variable) => [
        ...strips(variable, value[variable]!, "value", domain, when),
        ...strips(variable, tendency[variable]!, "tendency", domain, when),
      ]);
  }
}

/** The outer rings on each side, multiplied by p* in kPa. */
function strips(
  variable: keyof Atmosphere,
  field: Field,
  part: "value" | "tendency",
  domain: Domain,
  when: When,
): StoredField[] {
  const { longName, mm5 } = variableNamed(variable.toUpperCase());
  const { atDots, levels } = placement(variable, field, domain);
  const pStar = atDots ? crossesToDots(domain.pStar) : domain.pStar;
  const [depth] = field.shape;
  const [suffix, perSecond] = part === "value" ? ["B", ""] : ["BT", "/s"];
  return (Object.keys(SIDES) as Side[]).map((side) => {
    const runsNorth = side === "E" || side === "W";
    const stored = runsNorth ? domain.ny : domain.nx;
    const values = new Float32Array(stored * depth * BOUNDARY_RINGS);
    walkStrip(side, field.shape, stored, (at, k, y, x) => (values[at] = (field.get(k, y, x) * pStar.get(y, x)) / 1000));
    return {
      name: BOUNDARY_NAMES[variable] + side + suffix,
      units: `kPa ${mm5.units}${perSecond}`,
      description: `${SIDES[side]} ${part}: ${longName}`,
      staggering: atDots ? "D" : "C",
      ordering: `${runsNorth ? "Y" : "X"}${levels === "layers" ? "S" : "W"}B`,
      extents: [stored, depth, BOUNDARY_RINGS],
      values,
      ...when,
    };
  });
}
