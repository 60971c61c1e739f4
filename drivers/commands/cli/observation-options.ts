import { Option, type Command } from "commander";
import { collect } from "./run-options.js";

export function withOperatorOptions(command: Command): Command {
  return command
    .option("--operator <file>", "your own observation operator, in the subset; repeatable", collect)
    .option("--channels <file>", "channels of brightness temperatures, besides the built-in ones");
}

export function withObservationFileOptions(command: Command): Command {
  return command
    .option("--column <QUANTITY=HEADING>", "in CSV observations, the column of a quantity; repeatable", collect)
    .option("--units <NAME=UNIT>", "units that a CSV file does not state, as temperature=C,wind=kt", collect)
    .addOption(new Option("--date-order <order>", "for dates such as 03/04/1993").choices(["dmy", "mdy", "ymd"]))
    .addOption(new Option("--decimal <mark>", "for numbers such as 1,234").choices(["point", "comma"]))
    .option("--missing <mark>", "a further mark of missing values in CSV files; repeatable", collect)
    .option("--platform <name>", "what made the CSV observations that do not say, as aircraft");
}
