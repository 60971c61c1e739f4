/** MMOUT_DOMAIN1: model output in MM5's version 3 format, big-endian and in single precision. */
import type { Case } from "../../cases/case.js";
import { fixedFields, type FieldWriter } from "../../cases/output.js";
import { beginMm5File, storedFields, storedSigma, timeAfter } from "./fields.js";
import { caseHeader } from "./header.js";
import { headerRecords } from "./records.js";

export function createMm5Output(path: string, weatherCase: Case, settings: HeaderSettings): FieldWriter {
  const { domain, start } = weatherCase;
  const file = beginMm5File(path, outputHeader(weatherCase, settings));
  return {
    append(seconds, fields) {
      const when = timeAfter(start, seconds);
      const all = { ...fields, ...fixedFields(weatherCase) };
      all.GROUND_T ??= weatherCase.surface.groundTemperature;
      file.append([...storedFields(all, domain, when), storedSigma(domain, when)]);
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
