/** MMOUT_DOMAIN1: model output in MM5's version 3 format, big-endian and in single precision. */
import { appendFileSync } from "node:fs";
import type { Case } from "../../cases/case.js";
import { fixedFields, type FieldWriter } from "../../cases/output.js";
import { beginFile } from "../../common/files/atomic-file.js";
import { onFile } from "../../common/files/file-errors.js";
import { storedFields, storedSigma, timeAfter, timeRecords } from "./fields.js";
import { caseHeader } from "./header.js";
import { headerRecords } from "./records.js";

export function createMm5Output(path: string, weatherCase: Case, settings: HeaderSettings): FieldWriter {
  const { domain, start } = weatherCase;
  const file = beginFile(path);
  const write = (bytes: Buffer): void => onFile(path, "write", () => appendFileSync(file.temporaryPath, bytes));
  write(outputHeader(weatherCase, settings));
  return {
    append(seconds, fields) {
      const when = timeAfter(start, seconds);
      const all = { ...fields, ...fixedFields(weatherCase) };
      all.GROUND_T ??= weatherCase.surface.groundTemperature;
      timeRecords([...storedFields(all, domain, when), storedSigma(domain, when)]).forEach(write);
    },
    close: file.commit,
    discard: file.discard,
  };
}

/** The switches that section 13 of the header records, from its first entry on. */
const PHYSICS_SWITCHES = [
  ...["IFRAD", "ICUPA", "IMPHYS", "IBLTYP", "ISOIL", "ISHALLO", "IMVDIF", "IVQADV", "IVTADV", "ITHADV", "ITPDIF"],
  ...["ICOR3D", "IFUPR", "IFDRY", "IBOUDY", "IFSNOW", "ISFFLX", "ITGFLG", "ISFPAR", "ICLOUD", "ICDCON", "IVMIXM"],
  ...["IEVAP", "ICUSTB", "IMOIAV", "IBMOIST"],
] as const;

type HeaderSettings = Record<(typeof PHYSICS_SWITCHES)[number] | "TIMAX" | "TISTEP" | "TAPFRQ", number>;

function outputHeader(weatherCase: Case, settings: HeaderSettings): Buffer {
  const { integers, reals } = caseHeader("model output", weatherCase);
  PHYSICS_SWITCHES.forEach((name, n) => integers.push([n + 1, 13, settings[name], name]));
  reals.push([1, 11, 60 * settings.TAPFRQ, "seconds between times"]);
  reals.push([1, 12, settings.TIMAX, "TIMAX"], [2, 12, settings.TISTEP, "TISTEP"], [4, 12, settings.TAPFRQ, "TAPFRQ"]);
  return headerRecords(integers, reals);
}
