import { Option, type Command } from "commander";
import * as parse from "../prepare/options.js";
import { collect } from "./run-options.js";

const HELP = `
It needs temperature, wind, and height or surface pressure, on pressure levels. What else is missing has a fallback,
which is announced. Times are UTC. GRIB needs the tools of ECMWF's ecCodes on the PATH.

Examples:
  mm5ad prepare gfs.nc --out storm
  mm5ad prepare levels.nc surface.nc --centre 50N,7W --spacing 120 --size 26x31 --levels 10 --out storm
  mm5ad prepare era5.grib --start 2011-12-15T12 --hours 24 --terrain etopo.nc --land-mask mask.nc --out storm
  mm5ad prepare nam.grib2 --terrain TERRAIN_DOMAIN1 --spacing 60 --out storm
  mm5ad prepare REGRID_DOMAIN1 --levels 0,0.2,0.4,0.6,0.75,0.9,0.97,1 --out storm
and then:
  mm5ad forecast --case storm --namelist storm/mmlif`;

export function registerPrepare(program: Command): void {
  program
    .command("prepare")
    .description("make a case from data on pressure levels, such as ERA5, GFS or NAM")
    .argument("<file...>", "netCDF or GRIB files, or one MM5 REGRID file")
    .option("--centre <LAT,LON>", "as 50N,7W or 50,-7 (default: the middle of the data)", parse.centre)
    .addOption(new Option("--center <LAT,LON>").argParser(parse.centre).conflicts("centre").hideHelp())
    .option("--spacing <km>", "the grid length (default: to suit the data)", parse.spacing)
    .option("--size <IXxJX>", "dot points south to north by west to east, as 26x31 (default: what fits)", parse.size)
    .addOption(new Option("--projection <name>", "(default: by latitude)").choices(["lambert", "polar", "mercator"]))
    .option("--true-latitudes <A[,B]>", "(default: 60,30 for Lambert and 60 for polar)", parse.trueLatitudes)
    .option("--levels <N|LIST>", "N even layers, or sigma on their interfaces (default: 23)", parse.levels)
    .option("--top <hPa>", "the model's top (default: 100, or as high as the data reach)", parse.top)
    .option(
      "--reference-temperature <K>",
      "MM5's TS0 (default: 275, or fitted to air far from that)",
      parse.referenceTemperature,
    )
    .option("--start <time>", "as 2011-12-15T12 (default: the data's first time)", parse.time)
    .option("--end <time>", "(default: the data's last time)", parse.time)
    .addOption(new Option("--hours <n>", "the length, in place of --end").argParser(parse.hours).conflicts("end"))
    .option("--interval <hours>", "between the times used for boundaries (default: the data's)", parse.hours)
    .option("--terrain <file>", "heights, or an MM5 TERRAIN file, which also gives land use and the default grid")
    .option("--land-mask <file>", "a land-sea mask or land fraction")
    .option("--sea-temperature <file>", "an analysis or a monthly climatology")
    .option("--smooth <passes>", "of the 1-2-1 filter over the terrain (default: 1)", parse.passes)
    .option("--field <QUANTITY=NAME[:UNITS]>", "which variable holds a quantity; repeatable", collect)
    .option("--out <dir>", "where the case goes (default: out/prepare, numbered if that is taken)")
    .option("--overwrite", "replace the results of an earlier run in that folder")
    .addHelpText("after", HELP)
    .action(async (files: string[], { center, ...options }: parse.PrepareOptions & { center?: parse.Place }) =>
      (await import("../prepare/prepare.js")).prepare(files, { centre: center, ...options }),
    );
}
