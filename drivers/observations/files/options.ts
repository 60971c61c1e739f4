/** What the user may say about files of observations. */
import { Option, type Command } from "commander";
import { collect } from "../../cli/run-options.js";
import { InputError } from "../../errors.js";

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

export function withObservationFileOptions(command: Command): Command {
  return command
    .option("--column <QUANTITY=HEADING>", "in CSV observations, the column of a quantity; repeatable", collect)
    .option("--units <NAME=UNIT>", "units that a CSV file does not state, as temperature=C,wind=kt", collect)
    .addOption(new Option("--date-order <order>", "for dates such as 03/04/1993").choices(["dmy", "mdy", "ymd"]))
    .addOption(new Option("--decimal <mark>", "for numbers such as 1,234").choices(["point", "comma"]))
    .option("--missing <mark>", "a further mark of missing values in CSV files; repeatable", collect)
    .option("--platform <name>", "what made the CSV observations that do not say, as aircraft");
}

/** For runs that read no CSV file, in which these options could do nothing. */
export function refuseFileOptions(options: ObservationFileOptions): void {
  const given = NAMES.find((name) => options[name] !== undefined);
  if (given === undefined) return;
  const flag = given.replace(/[A-Z]/g, "-$&").toLowerCase();
  throw new InputError(`--${flag} describes CSV files of observations, and --observations names none.`);
}
