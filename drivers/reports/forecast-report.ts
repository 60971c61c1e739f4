import { extent, greatest, least, max } from "d3-array";
import type { Case, Field } from "../cases/case.js";
import { field2 } from "../cases/fields.js";
import { layerOf, seaLevelPressure, windAtCrosses, type Extremes } from "../forecast/diagnostics.js";
import type { Snapshot } from "../formats/output.js";
import { formatDuration } from "../runs/progress.js";
import { lineChart } from "./chart.js";
import { sequentialScale } from "./colours.js";
import { figure, headlines, section, selector, sideBySide } from "./elements.js";
import { html, type Html } from "./html.js";
import { shownLayers } from "./levels.js";
import { MapMaker } from "./map.js";
import type { Budget } from "./results.js";

const ISOBAR_INTERVAL = 4;
const FREEZING = 273.15;

type History = ({ seconds: number } & Extremes)[];

export function forecastReport(
  weatherCase: Case,
  snapshots: Snapshot[],
  history: History,
  budgets: Budget[] = [],
): Html {
  const deepest = least(history, (entry) => entry.lowestPressure)!;
  const windiest = greatest(history, (entry) => entry.strongestWind)!;
  const against = (label: string, valueOf: (entry: Extremes) => number): Html =>
    lineChart({
      x: { label: "forecast time, h" },
      y: { label },
      series: { [label]: history.map((entry) => [entry.seconds / 3600, valueOf(entry)]) },
    });
  const pressure = against("hPa", (entry) => entry.lowestPressure / 100);
  const wind = against("m/s", (entry) => entry.strongestWind);

  return html`${headlines({
    "Start, UTC": weatherCase.start.toISOString().slice(0, 16).replace("T", " "),
    Length: formatDuration(history[history.length - 1].seconds),
    "Lowest sea-level pressure": `${(deepest.lowestPressure / 100).toFixed(1)} hPa at ${formatDuration(deepest.seconds)}`,
    "Strongest wind": `${windiest.strongestWind.toFixed(1)} m/s at ${formatDuration(windiest.seconds)}`,
  })}
  ${weatherMaps(weatherCase, snapshots)}
  ${section(
    "Through the run",
    `Extremes over the whole domain. ${budgets.map(({ name }) => name)}`,
    sideBySide(figure("Lowest sea-level pressure", pressure), figure("Strongest wind on any level", wind)),
  )}`;
}

function weatherMaps({ domain }: Case, snapshots: Snapshot[]): Html {
  const maps = new MapMaker(domain);
  const times = snapshots.map(({ seconds }) => formatDuration(seconds));
  const isobars = snapshots.map(({ fields }) => ({
    field: converted(seaLevelPressure(domain, fields), (pascals) => pascals / 100),
    interval: ISOBAR_INTERVAL,
  }));
  // A level keeps its colours at all times.
  const layers = shownLayers(domain).map(({ k, label }) => {
    const temperatures = snapshots.map(({ fields }) => converted(layerOf(fields.T, k), (kelvin) => kelvin - FREEZING));
    const winds = snapshots.map(({ fields }) => windAtCrosses(fields, k));
    const [coldest, warmest] = extent(temperatures.flatMap(({ data }) => extent(data) as number[])) as number[];
    const reach = max(winds, ({ speed }) => max(speed.data))!;
    const temperatureScale = sequentialScale("temperature, °C", "temperature", coldest, warmest);
    const speedScale = sequentialScale("wind speed, m/s", "speed", 0, reach);
    return { label, temperatures, winds, reach, temperatureScale, speedScale };
  });

  const menus = [
    { label: "Time", options: times, initial: times.length - 1 },
    { label: "Level", options: layers.map(({ label }) => label) },
  ];
  const panels = selector(menus, (time, level) => {
    const { label, temperatures, winds, reach, temperatureScale, speedScale } = layers[level];
    const { u, v, speed } = winds[time];
    return sideBySide(
      figure(
        `Sea-level pressure, and temperature at ${label}, ${times[time]}`,
        maps.draw({ shading: { field: temperatures[time], scale: temperatureScale }, isolines: isobars[time] }),
      ),
      figure(
        `Wind at ${label}, ${times[time]}`,
        maps.draw({ shading: { field: speed, scale: speedScale }, arrows: { u, v, reach } }),
      ),
    );
  });
  const note = `Isobars are ${ISOBAR_INTERVAL} hPa apart. Levels follow the terrain, from σ = 1 at the ground to 0 at the top.`;
  return section("Weather", note, maps.definitions, panels);
}

function converted(field: Field, convert: (value: number) => number): Field {
  return field2(field.shape, (y, x) => convert(field.get(y, x)));
}
