/** Draws the charts of chart.ts. */
import { add, INK } from "./figures.js";
import { BLUE, numberLabel, powerLabel, RED } from "./scales.js";

const CHART_STYLE = { fontSize: "12px", color: INK };
/** Pixels. */
const [LETTER_WIDTH, KEY_ROW] = [8.5, 18];

export function drawLines({ x, y, series, limit }, width) {
  const canShow = ({ log }, value) => Number.isFinite(value) && (!log || value > 0);
  const points = Object.entries(series)
    .flatMap(([name, line]) => line.map((point) => ({ name, x: point[0], y: point[1] })))
    .filter((point) => canShow(x, point.x) && canShow(y, point.y));
  const names = [...new Set(points.map(({ name }) => name))];
  const colours = names.length > 10 ? d3.quantize(d3.interpolateTurbo, names.length) : d3.schemeTableau10;
  const key = Object.keys(series).length > 1 ? layOutKey(names, width) : [];
  const keyHeight = key.length > 0 ? key.at(-1).y + KEY_ROW + 6 : 0;
  const valuesOn = (axis) => points.map((point) => point[axis]);

  const svg = Plot.plot({
    width,
    height: Math.min(320, 0.75 * width) + keyHeight,
    marginTop: 30,
    marginLeft: 60,
    marginBottom: 42 + keyHeight,
    style: CHART_STYLE,
    grid: true,
    x: { ...axisOf(x, valuesOn("x"), width / 90), labelAnchor: "center", labelOffset: 36 },
    y: axisOf(y, [...valuesOn("y"), ...(limit ? [limit.value] : [])], 6, true),
    color: { type: "categorical", domain: names, range: colours },
    marks: [
      limit && Plot.ruleY([limit.value], { strokeDasharray: "4 3" }),
      limit && Plot.text([limit.label], { y: limit.value, frameAnchor: "left", dx: 6, dy: -8 }),
      Plot.line(points, { x: "x", y: "y", z: "name", stroke: "name", strokeWidth: 2 }),
      points.length < 50 * names.length ? Plot.dot(points, { x: "x", y: "y", fill: "name", r: 2.5 }) : null,
      points.length === 0 ? Plot.text(["no values that these axes can show"], { frameAnchor: "middle" }) : null,
    ],
  });
  const top = svg.viewBox.baseVal.height - keyHeight + 16;
  const entries = add(d3.select(svg), "g", { "text-anchor": "start", transform: `translate(0 ${top})` });
  key.forEach(({ name, x, y }, i) => {
    add(entries, "rect", { x, y: y - 6, width: 14, height: 4, rx: 2, fill: colours[i] });
    add(entries, "text", { x: x + 19, y }).text(name);
  });
  return svg;
}

/** Entries run on like words. */
function layOutKey(names, width) {
  const left = 20;
  let [x, y] = [left, 0];
  return names.map((name) => {
    const room = 30 + LETTER_WIDTH * name.length;
    if (x > left && x + room > width) [x, y] = [left, y + KEY_ROW];
    x += room;
    return { name, x: x - room, y };
  });
}

function axisOf({ label, log, reverse, whole }, values, count, nice = false) {
  const axis = { label, reverse, labelArrow: "none", tickFormat: numberLabel };
  if (values.length === 0) return { ...axis, domain: [0, 1], ticks: [] };
  let [low, high] = d3.extent(values);
  if (log && high > 5 * low) return { ...axis, ...logAxis(low, high, count, nice) };
  // A logarithmic axis of so little range is better read as a linear one.
  if (low === high) [low, high] = [low - (Math.abs(low) / 10 || 1), high + (Math.abs(high) / 10 || 1)];
  if (nice) [low, high] = d3.nice(low, high, count);
  const ticks = d3.ticks(low, high, count).filter((tick) => !whole || Number.isInteger(tick));
  return { ...axis, type: "linear", domain: [low, high], ticks };
}

/** Ticks at 1, 2 and 5 over a few decades, and at powers of ten over many. */
function logAxis(low, high, count, nice) {
  const [first, last] = [Math.floor(Math.log10(low)), Math.ceil(Math.log10(high))];
  const isShort = high < 300 * low;
  const powers = isShort ? d3.range(first, last + 1) : d3.ticks(first, last, Math.min(count, last - first));
  const round = d3.cross(powers, isShort ? [1, 2, 5] : [1], (power, digit) => Number(`${digit}e${power}`));
  const domain = nice
    ? [round.findLast((value) => value <= low) ?? low, round.find((value) => value >= high) ?? high]
    : [low, high];
  const ticks = round.filter((value) => domain[0] <= value && value <= domain[1]);
  return { type: "log", domain, ticks, tickFormat: isShort ? numberLabel : powerLabel };
}

export function drawBars({ label, bars }, width) {
  const rows = Object.entries(bars).map(([name, value]) => ({ name, value }));
  const marginLeft = Math.min(0.6 * width, 20 + LETTER_WIDTH * d3.max(rows, ({ name }) => name.length));
  return Plot.plot({
    width,
    height: 60 + 24 * rows.length,
    marginLeft,
    marginRight: 28,
    marginBottom: 42,
    style: CHART_STYLE,
    x: {
      ...axisOf({ label }, [0, ...Object.values(bars)], Math.max(2, (width - marginLeft) / 90), true),
      grid: true,
      labelAnchor: "center",
    },
    y: { type: "band", domain: Object.keys(bars), label: null, tickSize: 0 },
    marks: [Plot.barX(rows, { x: "value", y: "name", fill: ({ value }) => (value < 0 ? BLUE : RED) }), Plot.ruleX([0])],
  });
}
