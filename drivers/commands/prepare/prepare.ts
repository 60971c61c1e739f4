/** `mm5ad prepare`. The whole case is made before its folder is touched, so a refusal leaves nothing. */
import { basename, join, relative, resolve } from "node:path";
import { STANDARD_PRESSURE } from "../../../model/constants.js";
import type { Case, ReferenceState } from "../../cases/case.js";
import { formatDuration, HOUR } from "../../common/dates.js";
import { InputError } from "../../common/errors.js";
import { writeFileAtomically } from "../../common/files/atomic-file.js";
import { progress } from "../../common/progress.js";
import { writeCase } from "../../formats/mm5/input.js";
import { page } from "../../reports/page.js";
import { holdsResults, summaryIn } from "../run/output-folder.js";
import { caseSummary, describeCase, recordRun, REPORT } from "../run/recorded-run.js";
import { formatPlace } from "./choose-grid.js";
import { readInputs, type Inputs } from "./inputs.js";
import { evenLayers, type PrepareOptions } from "./options.js";
import { formatTime } from "./period.js";
import { domainReport } from "./report.js";
import { stableTimeStep, starterNamelist } from "./starter-namelist.js";
import { toCase } from "./to-case.js";

const NAMELIST = "mmlif";
const FILES = ["MMINPUT_DOMAIN1", "BDYOUT_DOMAIN1", "LOWBDY_DOMAIN1", NAMELIST, REPORT];
const USUAL_LAYERS = 23;
/** K for each e-fold of pressure, as in all of MM5's examples. */
const LAPSE = 50;
/** K. INTERPF's value serves unless the air is far from it. */
const TS0 = { usual: 275, tolerance: 10 };
/** The reference state is fitted to the troposphere, from this pressure down. */
const FITTED_BELOW = 300e2;

export async function prepare(files: string[], options: PrepareOptions): Promise<void> {
  const { out, overwrite, levels: sigma = evenLayers(USUAL_LAYERS) } = options;
  if (out !== undefined && !overwrite && summaryIn(out)) {
    throw new InputError(`${resolve(out)} ${holdsResults()}`);
  }
  const notes = new Set<string>();
  const announce = (note: string): void => void notes.add(note);
  const inputs = await readInputs(files, { ...options, levels: sigma }, announce);
  const { period, origins } = inputs;
  const reference = referenceState(inputs, options.referenceTemperature);
  const weatherCase = toCase(inputs, { name: basename(files[0]), sigma, reference, hours: period.hours, announce });
  const settings = {
    TIMAX: Number((60 * period.hours).toFixed(3)),
    TISTEP: stableTimeStep(weatherCase, inputs.analyses),
  };

  const chosen = resolvedOptions(weatherCase, inputs);
  const subtitle = describeCase(weatherCase);
  const body = domainReport(weatherCase, { ...settings, origins, notes: [...notes] });
  const report = page({ title: "Prepared case", subtitle, settings: { ...chosen, ...settings }, body });

  const summary = {
    case: caseSummary(weatherCase),
    inputs: files.map((path) => resolve(path)),
    options: chosen,
    settings,
    origins,
    fallbacks: [...notes],
  };
  const writes = (file: string): boolean => FILES.includes(file);
  const directory = await recordRun({ command: "prepare", out, overwrite, writes, summary }, (folder) => {
    folder.announce(...FILES);
    writeCase(folder.directory, weatherCase);
    writeFileAtomically(folder.file(NAMELIST), starterNamelist(weatherCase.domain, settings));
    writeFileAtomically(folder.file(REPORT), report);
    folder.summarise({ status: "done" });
    return folder.directory;
  });

  for (const note of notes) progress(`Note: ${note}`);
  progress(`Case: ${subtitle}, ${chosen.projection} around ${chosen.centre}, top ${chosen.top} hPa`);
  progress(`      ${formatDuration(3600 * period.hours)} from ${chosen.start}, in steps of ${settings.TISTEP} s`);
  const path = out ?? relative(".", directory);
  const quoted = (text: string): string => (/^[\w./:@+-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`);
  console.log(`Next: mm5ad forecast --case ${quoted(path)} --namelist ${quoted(join(path, NAMELIST))}`);
  console.log(`Report: ${join(directory, REPORT)}`);
}

/** The nearer the reference state is to the air, the smaller are p' and the errors of its gradient over slopes. */
function referenceState({ analyses: [{ t }], top }: Inputs, seaLevelTemperature?: number): ReferenceState {
  const perLevel = t.values.size / t.pressures.length;
  let [sum, count] = [0, 0];
  t.values.data.forEach((temperature, at) => {
    const pressure = t.pressures[Math.floor(at / perLevel)];
    if (pressure < FITTED_BELOW || Number.isNaN(temperature)) return;
    sum += temperature - LAPSE * Math.log(pressure / STANDARD_PRESSURE);
    count++;
  });
  const fitted = sum / count;
  seaLevelTemperature ??= Math.abs(fitted - TS0.usual) > TS0.tolerance ? 5 * Math.round(fitted / 5) : TS0.usual;
  return { topPressure: top, seaLevelPressure: STANDARD_PRESSURE, seaLevelTemperature, lapse: LAPSE };
}

/** Every choice, in the units of its option. */
function resolvedOptions({ domain }: Case, { period: { times, hours } }: Inputs): Record<string, unknown> {
  const { ny, nx, spacing, projection, sigma, reference } = domain;
  return {
    centre: formatPlace({ latitude: projection.centreLatitude, longitude: projection.centreLongitude }),
    spacing: spacing / 1000,
    size: `${ny}x${nx}`,
    projection: projection.kind,
    trueLatitudes: [...new Set(projection.trueLatitudes)],
    levels: [...sigma],
    top: reference.topPressure / 100,
    referenceTemperature: reference.seaLevelTemperature,
    start: formatTime(times[0]),
    hours,
    interval: times.length > 1 ? (times[1] - times[0]) / HOUR : undefined,
  };
}
