/** Draws what elements.ts's `drawing` left in the page. */
import { drawBars, drawLines } from "./charts.js";
import { explore } from "./explorer.js";
import { fitWidth, saveFigure, widthOf } from "./figures.js";

const chartOf = (draw) => (host, chart) => fitWidth(host, () => host.replaceChildren(draw(chart, widthOf(host))));
const DRAWINGS = { lines: chartOf(drawLines), bars: chartOf(drawBars), explorer: explore };

document.addEventListener("click", ({ target }) => {
  if (target.matches("figcaption button")) saveFigure(target.closest("figure"));
});

await Promise.all(
  [...document.querySelectorAll("[data-drawing]")].map((host) =>
    DRAWINGS[host.dataset.drawing](host, JSON.parse(host.querySelector("script").textContent)),
  ),
);
document.body.dataset.drawn = "true";
