/** What all figures share. They are drawn at the size at which they are seen, so that lettering keeps its size. */

export const INK = "#1c2530";

/** An element in a closed fold has no width yet. */
export const widthOf = (element) => element.clientWidth || 560;

/** Draws now, and again whenever the element's width changes. */
export function fitWidth(element, draw) {
  let width = widthOf(element);
  draw();
  new ResizeObserver(() => {
    if (widthOf(element) === width) return;
    width = widthOf(element);
    requestAnimationFrame(draw);
  }).observe(element);
}

/** Appends an SVG element to a d3 selection. Attributes that are undefined are left out. */
export function add(parent, tag, attributes = {}) {
  const child = parent.append(tag);
  for (const [name, value] of Object.entries(attributes)) child.attr(name, value);
  return child;
}

export function blankPicture(width, height) {
  return d3
    .create("svg")
    .attr("viewBox", `0 0 ${width} ${height}`)
    .attr("width", width)
    .attr("height", height)
    .attr("font-family", "system-ui, sans-serif")
    .attr("font-size", 11)
    .attr("fill", INK);
}

/** Text that stays legible over lines and colours. */
export const HALO = { stroke: "white", "stroke-width": 3, "stroke-linejoin": "round", "paint-order": "stroke" };

/** Path data for lines of [x, y] pixels. */
export const pathOf = (lines) => lines.map(d3.line().digits(1)).join("");

/** Downloads the figure under its caption, on white. */
export function saveFigure(figure) {
  const [caption, original] = [figure.querySelector("figcaption span").textContent, figure.querySelector("svg")];
  const { width, height } = original.viewBox.baseVal;
  const [margin, heading] = [10, 24];
  const svg = blankPicture(Math.max(width, 7.5 * caption.length) + 2 * margin, height + heading + 2 * margin);
  add(svg, "title").text(caption);
  add(svg, "rect", { width: "100%", height: "100%", fill: "white" });
  add(svg, "text", { x: margin, y: margin + 12, "font-size": 13, "font-weight": 600 }).text(caption);
  add(svg, "g", { transform: `translate(${margin} ${margin + heading})` }).append(() => original.cloneNode(true));

  // XML forbids most control characters.
  const text = new XMLSerializer().serializeToString(svg.node()).replace(/\p{Cc}/gu, " ");
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([text], { type: "image/svg+xml" }));
  link.download = `${caption.match(/[\p{L}\d.]+/gu)?.join("-") ?? "figure"}.svg`;
  link.click();
}
