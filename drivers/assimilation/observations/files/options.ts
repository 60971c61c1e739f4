/** What the user may say about files of observations. */
import { InputError } from "../../../common/errors.js";

export interface ObservationFileOptions {
  /** QUANTITY=HEADING. An empty heading leaves the quantity unread. */
  column?: string[];
  /** NAME=UNIT, perhaps several with commas between. */
  units?: string[];
  dateOrder?: "dmy" | "mdy" | "ymd";
  decimal?: "point" | "comma";
  missing?: string[];
  platform?: string;
}

const NAMES = ["column", "units", "dateOrder", "decimal", "missing", "platform"] as const;

/** For runs that read no CSV file, in which these options could do nothing. */
export function refuseFileOptions(options: ObservationFileOptions): void {
  const given = NAMES.find((name) => options[name] !== undefined);
  if (given === undefined) return;
  const flag = given.replace(/[A-Z]/g, "-$&").toLowerCase();
  throw new InputError(`--${flag} describes CSV files of observations, and --observations names none.`);
}
