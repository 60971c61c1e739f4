/** The user's files, sorted by what each gives, and brought onto the model's grid. */
import type { Grid } from "../../cases/domain.js";
import type { Announce, PressureLevels } from "../../cases/pressure-levels.js";
import { InputError } from "../../common/errors.js";
import { formatSize, freeMemory } from "../../common/memory.js";
import { progress } from "../../common/progress.js";
import { FILE_KINDS } from "../../formats/mm5/layout.js";
import { mm5Kind } from "../../formats/mm5/reader.js";
import { readRegrid, readTerrain } from "../../formats/mm5/regrid.js";
import { openSources, parseOverrides } from "../../formats/sources/open-sources.js";
import type { Quantity, Sources, SurfaceQuantity } from "../../formats/sources/source.js";
import { chooseGrid, type Coverage } from "./choose-grid.js";
import { sitesOf } from "./grid-points.js";
import { groundOfData, makeLand, smoothed } from "./land.js";
import { flagOf, GRID_OPTIONS, type PrepareOptions } from "./options.js";
import { choosePeriod, formatTime, type Period } from "./period.js";
import { regrid, seaTemperatureAt } from "./regrid.js";
import { coverageOfGrid, regridLand } from "./terrain-file.js";

export type Request = PrepareOptions & { levels: Float64Array };

export interface Inputs extends PressureLevels {
  period: Period;
  /** Pa */
  top: number;
  /** Where each quantity that the files have came from. */
  origins: Partial<Record<Quantity | "all", string>>;
}

/** Pa */
const USUAL_TOP = 100e2;
const LOWEST_TOP = 500e2;
const ESSENTIAL = ["temperature", "u", "v"] as const;
const OPTIONAL = ["height", "surfacePressure", "seaLevelPressure"] as const;
/** The options that name a file for one quantity. */
const SEPARATE = { terrain: "terrain", landMask: "landFraction", seaTemperature: "seaTemperature" } as const;

export async function readInputs(files: string[], request: Request, announce: Announce): Promise<Inputs> {
  const terrainFiles = [...new Set(files.filter((path) => mm5Kind(path) === FILE_KINDS.terrain))];
  const dataFiles = files.filter((path) => !terrainFiles.includes(path));
  const [terrain, rival] = new Set([...terrainFiles, ...(request.terrain === undefined ? [] : [request.terrain])]);
  if (rival) throw new InputError(`Both ${terrain} and ${rival} give the terrain. Choose one.`);
  if (dataFiles.length === 0) throw new InputError(`${terrain} has only terrain. Add the data on pressure levels.`);

  const regridded = dataFiles.find((path) => mm5Kind(path) !== undefined);
  if (regridded && files.length > 1) throw new InputError(`${regridded}: an MM5 file cannot be joined with others`);
  const open = new OpenFiles({ ...request, terrain });
  try {
    const inputs = await (regridded ? fromRegrid(regridded, open) : fromData(dataFiles, open, announce));
    open.opened.flatMap(({ notes }) => notes).forEach((note) => announce(note));
    return inputs;
  } finally {
    for (const sources of open.opened) sources.close();
  }
}

/** Opens files, each with the part of --field that concerns it. */
class OpenFiles {
  readonly opened: Sources[] = [];
  private readonly overrides;

  constructor(readonly request: Request) {
    this.overrides = Object.entries(parseOverrides(request.field ?? []));
  }

  async separate(option: keyof typeof SEPARATE): Promise<Sources | undefined> {
    const [path, quantity] = [this.request[option], SEPARATE[option]];
    if (path === undefined) return undefined;
    const sources = await this.open([path], (name) => name === quantity, quantity);
    if (sources.has(quantity)) return sources;
    throw new InputError(
      `${path}: nothing in it is known to suit ${flagOf(option)}. Name the variable: --field ${quantity}=NAME`,
    );
  }

  data(paths: string[]): Promise<Sources> {
    const elsewhere = Object.entries(SEPARATE).filter(
      ([option]) => this.request[option as keyof Request] !== undefined,
    );
    return this.open(paths, (name) => !elsewhere.some(([, quantity]) => quantity === name));
  }

  /** Refuses options that a file has already settled. */
  refuse(options: readonly (keyof PrepareOptions)[], reason: string): void {
    const given = options.find((name) => this.request[name] !== undefined);
    if (given) throw new InputError(`${flagOf(given)} cannot be used, as ${reason}.`);
  }

  private async open(
    paths: string[],
    concerns: (name: string) => boolean,
    expected?: SurfaceQuantity,
  ): Promise<Sources> {
    const overrides = Object.fromEntries(this.overrides.filter(([name]) => concerns(name)));
    const sources = await openSources(paths, { overrides, expected });
    this.opened.push(sources);
    return sources;
  }
}

async function fromRegrid(path: string, files: OpenFiles): Promise<Inputs> {
  const { request } = files;
  const { land, analyses: all, topPressure } = readRegrid(path);
  files.refuse([...GRID_OPTIONS, "terrain", "landMask", "smooth"], `${path} has its own grid and terrain`);
  const sea = await files.separate("seaTemperature");
  if (!sea) files.refuse(["field"], `the fields of ${path} have MM5's names`);
  const available = all.map(({ date }) => date.getTime());
  const period = choosePeriod(available, request);
  requireMemory(land.grid, request.levels.length, period);

  const analyses = all.filter(({ date }) => period.times.includes(date.getTime()));
  if (sea) analyses[0].surface.seaTemperature = seaTemperatureAt(sea, period.times[0], sitesOf(land.grid));
  const origins = { all: path, seaTemperature: sea?.origin("seaTemperature") };
  return { land, analyses, period, top: request.top ?? topPressure, origins };
}

async function fromData(paths: string[], files: OpenFiles, announce: Announce): Promise<Inputs> {
  const { request } = files;
  const data = await files.data(paths);
  const period = periodOf(data, paths, request);
  const { times } = period;
  const top = topOf(data, times, request.top, announce);

  const isMm5 = request.terrain !== undefined && mm5Kind(request.terrain) !== undefined;
  const given = isMm5 ? readTerrain(request.terrain!) : undefined;
  if (given) files.refuse(["landMask"], `${request.terrain} gives the land use`);
  const inData = (quantity: Quantity): Sources | undefined =>
    data.has(quantity, { time: times[0] }) ? data : undefined;
  const relief = given ? undefined : ((await files.separate("terrain")) ?? inData("terrain"));
  const mask = given ? undefined : ((await files.separate("landMask")) ?? inData("landFraction"));
  const sea = (await files.separate("seaTemperature")) ?? inData("seaTemperature");

  const coverages = coveragesOf({
    temperature: data,
    u: data,
    surfacePressure: inData("surfacePressure"),
    temperature2m: inData("temperature2m"),
    terrain: relief,
    landFraction: mask,
    seaTemperature: sea,
  });
  const keepsGrid = given && GRID_OPTIONS.every((name) => request[name] === undefined);
  if (keepsGrid) requireCovered(given.grid, request.terrain!, coverages);
  else if (given) coverages.unshift(coverageOfGrid(given.grid, request.terrain!));
  const grid = keepsGrid ? given.grid : chooseGrid(request, coverages);
  requireMemory(grid, request.levels.length + data.pressures("temperature", times[0]).length / 2, period);
  progress(`Reading ${times.length === 1 ? "1 time" : `${times.length} times`} onto ${grid.ny} × ${grid.nx} points`);

  const sites = sitesOf(grid);
  const ground = groundOfData(data, times[0], sites);
  const smooth = request.smooth ?? (keepsGrid ? 0 : 1);
  const rough = given && (keepsGrid ? given : regridLand(given, grid));
  const land = rough
    ? { ...rough, terrain: smoothed(rough.terrain, smooth) }
    : makeLand(sites, { relief, ground, mask, smooth }, announce);
  const hasTerrain = Boolean(given ?? relief ?? ground);
  const analyses = regrid(data, sites, { times, top, hasTerrain, ground }, announce);
  if (sea) analyses[0].surface.seaTemperature = seaTemperatureAt(sea, times[0], sites);
  const humidity = analyses[0].relativeHumidity ? "relativeHumidity" : "specificHumidity";
  const origins = {
    ...Object.fromEntries(
      ([...ESSENTIAL, humidity, ...OPTIONAL] as const).map((name) => [name, inData(name)?.origin(name)]),
    ),
    terrain: given ? request.terrain : relief?.origin("terrain"),
    landFraction: given ? request.terrain : mask?.origin("landFraction"),
    seaTemperature: sea?.origin("seaTemperature"),
  };
  return { land, analyses, period, top, origins };
}

function coveragesOf(sourcesOf: Partial<Record<Quantity, Sources>>): Coverage[] {
  return (Object.entries(sourcesOf) as [Quantity, Sources | undefined][]).flatMap(([quantity, sources]): Coverage[] => {
    if (!sources) return [];
    const { global, spacing, ...middle } = sources.extent(quantity);
    const covers: Coverage["covers"] = (points) => sources.covers(quantity, points);
    return [{ origin: sources.origin(quantity), middle: global ? undefined : middle, spacing, covers }];
  });
}

function requireCovered(grid: Grid, path: string, coverages: Coverage[]): void {
  const { dots } = sitesOf(grid);
  const lacking = coverages.find(({ covers }) => !covers(dots));
  if (!lacking) return;
  throw new InputError(
    `The grid of ${path} reaches outside ${lacking.origin}. For one that fits, add --spacing ${grid.spacing / 1000}.`,
  );
}

function periodOf(data: Sources, paths: string[], request: Request): Period {
  const named = paths.length > 3 ? `${paths[0]} and ${paths.length - 1} other files` : paths.join(", ");
  const absent = ESSENTIAL.find((quantity) => !data.has(quantity));
  if (absent) {
    throw new InputError(
      `${named}: found no ${absent} on pressure levels. Add its file, or name it: --field ${absent}=NAME`,
    );
  }
  const dated = [...new Set(ESSENTIAL.flatMap((quantity) => data.times(quantity)))].sort((a, b) => a - b);
  if (dated.length === 0 && request.start === undefined) throw new InputError(`${named}: found no date. Give --start.`);
  const period = choosePeriod(dated.length > 0 ? dated : [request.start!], request);
  for (const time of period.times) {
    const missing = ESSENTIAL.find((quantity) => !data.has(quantity, { time }));
    if (missing) throw new InputError(`${data.origin(missing)}: ${missing} is missing at ${formatTime(time)}`);
  }
  return period;
}

function topOf(data: Sources, times: number[], wanted: number | undefined, announce: Announce): number {
  const [{ quantity, reach }] = ESSENTIAL.flatMap((quantity) =>
    times.map((time) => ({ quantity, reach: Math.min(...data.pressures(quantity, time)) })),
  ).sort((a, b) => b.reach - a.reach);
  const limit = `${data.origin(quantity)} reaches only ${reach / 100} hPa`;
  if (reach > LOWEST_TOP) throw new InputError(`The model needs data up to ${LOWEST_TOP / 100} hPa, but ${limit}.`);
  if (wanted !== undefined && wanted < reach)
    throw new InputError(`--top ${wanted / 100} is above the data: ${limit}.`);
  if (wanted === undefined && reach > USUAL_TOP) announce(`The model's top is low, as ${limit}.`);
  return wanted ?? Math.max(USUAL_TOP, reach);
}

/** Each time takes six variables thrice over: the analysis, and the boundaries' values and tendencies. */
function requireMemory({ ny, nx }: Grid, levels: number, { times }: Period): void {
  const [bytes, free] = [8 * 18 * ny * nx * levels * (times.length + 1), freeMemory()];
  if (bytes <= free) return;
  throw new InputError(
    `${times.length} times on ${ny}x${nx} points need about ${formatSize(bytes)} of memory, and ${formatSize(free)} is free. ` +
      "Choose a smaller --size, fewer --levels or --hours, or a longer --interval.",
  );
}
