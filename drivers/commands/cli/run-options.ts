import { InvalidArgumentError, Option, type Command } from "commander";
import { parseSize } from "../../common/memory.js";
import { centre, time } from "../prepare/options.js";
import { wholeFrom } from "./numbers.js";

/** Adds the options that all runs of the model share. They parse to `RunOptions`. */
export function withRunOptions(command: Command): Command {
  return command
    .option("--case <dir>", "MMINPUT_DOMAIN1, BDYOUT_DOMAIN1, LOWBDY_DOMAIN1 (default: the built-in idealised storm)")
    .option("--start <time>", "move the built-in storm to this date, as 1993-03-14T00", (text) => new Date(time(text)))
    .option("--centre <LAT,LON>", "move the built-in storm to this place, as 39N,76W or 39,-76", centre)
    .option("--namelist <file>", "settings, as an MM5 mmlif file")
    .option("--set <NAME=VALUE>", "override one setting; repeatable", collect)
    .option("--out <dir>", `where the results go (default: out/${command.name()}, numbered if that is taken)`)
    .option("--overwrite", "replace the results of an earlier run in that folder")
    .addOption(new Option("--backend <name>", "compiled C or JavaScript").choices(["native", "js"]).default("native"))
    .option(
      "--threads <n>",
      "the most threads for the native back end (default: the cores, up to 4)",
      wholeFrom(1, 9999),
    )
    .option("--memory <size>", "the most memory to use, as 512M or 2G (default: most of what is free)", parseMemory)
    .option("--scratch <dir>", "keep on disk there the states that do not fit in memory, and do not recompute them");
}

export function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

function parseMemory(text: string): number {
  const bytes = parseSize(text);
  if (bytes === undefined) throw new InvalidArgumentError("Give a size with its unit, such as 512M or 1.5G.");
  return bytes;
}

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
