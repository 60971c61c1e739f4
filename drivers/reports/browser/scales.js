/** Colours in bands: `colours[i]` lies below `thresholds[i]`, and the last colour above them all. */
import { add } from "./figures.js";

export const [BLUE, RED] = ["#4393c3", "#d6604d"];
export const COLOUR_BAR_HEIGHT = 52;

const BANDS = 12;

/** From 0 to 1. Each stops short of its scheme's darkest colours, which would hide the lines drawn over them. */
const PALETTES = {
  temperature: (t) => d3.interpolateRdYlBu(0.9 - 0.75 * t),
  speed: (t) => d3.interpolateYlOrBr(0.72 * t),
  water: (t) => (t === 0 ? "white" : d3.interpolateGnBu(0.1 + 0.78 * t)),
  diverging: (t) => (t === 0.5 ? "white" : d3.interpolateRdBu(0.93 - 0.86 * t)),
};

export function colourScale({ palette, log }, [low = 0, high = 0]) {
  const reach = Math.max(-low, high);
  const upTo = (count) =>
    (log ? roundNumbersBelow(reach, count) : d3.ticks(0, reach, count)).filter((value) => value > 0 && value < reach);
  let thresholds;
  if (palette === "diverging") thresholds = upTo(BANDS / 2).flatMap((value) => [-value, value]);
  else if (palette === "temperature") thresholds = d3.ticks(low, high, BANDS).filter((value) => value > low);
  else thresholds = upTo(log ? 7 : BANDS);
  thresholds.sort(d3.ascending);
  const colours = thresholds.length > 0 ? d3.quantize(PALETTES[palette], thresholds.length + 1) : ["white"];
  return { thresholds, colours, low, high };
}

/** The `count` largest of ..., 1, 2, 5, 10, ... below `limit`. */
function roundNumbersBelow(limit, count) {
  if (limit === 0) return [];
  const power = Math.floor(Math.log10(limit));
  const numbers = d3.cross(d3.range(power - count, power + 1), [1, 2, 5], (power, digit) =>
    Number(`${digit}e${power}`),
  );
  return numbers.filter((value) => value < limit).slice(-count);
}

const raised = (power) => String(power).replace(/./g, (sign) => "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"["-0123456789".indexOf(sign)]);

/** "0.25", "−3×10⁻⁵" */
export function numberLabel(value) {
  const size = Math.abs(value);
  return size === 0 || (size >= 1e-3 && size < 1e5) ? d3.format(".7~r")(value) : powerLabel(value);
}

export function powerLabel(value) {
  const [digits, power] = d3.format(".5~e")(value).split("e");
  return `${digits}×10${raised(Number(power))}`.replace(/^(−?)1×/, "$1");
}

export function drawColourBar(parent, { thresholds, colours, low }, label, width) {
  const band = width / colours.length;
  // Very small and very large values share a power of ten, or their labels would collide.
  const largest = d3.max(thresholds, Math.abs) ?? 1;
  const power = largest < 0.5 || largest >= 1e4 ? Math.floor(Math.log10(largest)) - 1 : 0;
  const texts = thresholds.map((value) => numberLabel(value / 10 ** power));
  const stride = Math.ceil((7 * d3.max(texts, (text) => text.length) + 4) / band);
  const isSymmetric = thresholds[0] === -thresholds.at(-1);

  const bar = add(parent, "g", { "text-anchor": "middle", class: "colour-bar" });
  colours.forEach((fill, i) => add(bar, "rect", { x: i * band, y: 4, width: band + 0.3, height: 10, fill }));
  add(bar, "rect", { y: 4, width, height: 10, fill: "none", stroke: "#8a949f", "stroke-width": 0.6 });
  texts.forEach((text, i) => {
    const fromEnd = isSymmetric ? Math.min(i, texts.length - 1 - i) : i;
    const crowdsItsMirror = isSymmetric && Math.abs(texts.length - 1 - 2 * i) < stride;
    if (fromEnd % stride === 0 && !crowdsItsMirror) add(bar, "text", { x: (i + 1) * band, y: 27 }).text(text);
  });
  if (texts.length === 0) add(bar, "text", { x: width / 2, y: 27 }).text(`${numberLabel(low)} throughout`);
  add(bar, "text", { x: width / 2, y: 44, "font-size": 12 }).text(power ? `${label} (× 10${raised(power)})` : label);
}
