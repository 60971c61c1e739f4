/** The menus of explorer.ts, and the choice of what each panel shows. */
import { drawCrossSection } from "./cross-section.js";
import { fitWidth, widthOf } from "./figures.js";
import { drawMap } from "./map.js";
import { colourScale } from "./scales.js";
import { unpack } from "./unpacking.js";

export async function explore(host, { grid, times, series: packed, variables, regions, start, commonScale }) {
  const series = await Promise.all(packed.map(unpack));
  const middle = { y: Math.floor(grid.height / 2), x: Math.floor(grid.width / 2) };
  const chosen = { variable: 0, level: 0, direction: 0, scale: commonScale ? 1 : 0, ...middle, ...start };
  const choose = (change) => {
    Object.assign(chosen, change);
    draw();
  };
  const nav = d3.select(host).append("nav");
  const rows = ["figures", "figures small"].map((name) => d3.select(host).append("div").attr("class", name).node());

  function draw() {
    const { panels } = variables[chosen.variable];
    const { nz } = series[panels[0].shading.of[0]];
    if (nz > 1) chosen.level = Math.min(chosen.level, nz - 1);
    const alongX = chosen.direction === 0;
    const cut = panels.some(({ section }) => section) ? { alongX, index: alongX ? chosen.y : chosen.x } : undefined;
    const crossings = (name, count) => d3.range(count).map((i) => `${name} = ${i + 1}`);
    showMenus(nav, chosen, choose, [
      { key: "variable", label: "Variable", options: variables.map(({ name }) => name) },
      { key: "level", label: "Level", options: d3.range(nz).map((k) => `${k + 1}: ${levelName(grid, nz, k)}`) },
      { key: "time", label: "Time", options: times },
      { key: "direction", label: "Section", options: cut ? ["west to east", "south to north"] : [] },
      { key: "y", label: "at", options: cut && alongX ? crossings("i", grid.height) : [] },
      { key: "x", label: "at", options: cut && !alongX ? crossings("j", grid.width) : [] },
      {
        key: "scale",
        label: "Colour scale",
        options: times.length * panels.length > 1 ? ["each picture's own", "common"] : [],
      },
    ]);

    // All figures take their places before any is drawn, so that each knows its width.
    const [template, scrolled] = [host.querySelector("template").content.firstElementChild, window.scrollY];
    for (const row of rows) row.replaceChildren();
    const figures = panels.map(({ level }) => rows[level === undefined ? 0 : 1].appendChild(template.cloneNode(true)));
    panels.forEach((panel, i) => drawPanel(figures[i], panel, panels, cut));
    window.scrollTo(window.scrollX, scrolled);
  }

  function drawPanel(figure, panel, panels, cut) {
    const { title, shading, section, isolines } = panel;
    const levelOf = ({ level, shading }) => (series[shading.of[0]].nz > 1 ? (level ?? chosen.level) : undefined);
    const planeOf = (panel, time) => {
      const components = panel.shading.of.map((i) =>
        section ? slice(series[i], time, cut) : layerPlane(series[i], time, levelOf(panel)),
      );
      return components.length > 1 ? lengthOf(components) : components[0];
    };
    const plane = planeOf(panel, chosen.time);
    const alike = panels.filter((other) => other.section === section && other.shading.label === shading.label);
    const sharing = chosen.scale ? d3.cross(alike, d3.range(times.length), planeOf) : [plane];
    const scale = colourScale(shading, d3.extent(sharing.flatMap(({ values }) => d3.extent(values))));

    const level = levelOf(panel);
    const place = section
      ? ` along ${cut.alongX ? "i" : "j"} = ${cut.index + 1}`
      : level === undefined
        ? ""
        : ` at ${levelName(grid, series[shading.of[0]].nz, level)}`;
    figure.querySelector("figcaption span").textContent = `${title}${place}, ${times[chosen.time]}`;
    const lines = isolines && { ...isolines, plane: layerPlane(series[isolines.of], chosen.time) };
    const picture = {
      grid,
      plane,
      scale,
      label: shading.label,
      isolines: lines,
      regions,
      level,
      cut,
      onPick: cut && choose,
    };
    figure.lastElementChild.append((section ? drawCrossSection : drawMap)(picture, widthOf(figure)));
  }

  fitWidth(host, draw);
}

/** Menus with nothing to choose are hidden. They outlive a redrawing, so that the arrow keys step through them. */
function showMenus(nav, chosen, choose, menus) {
  nav
    .selectAll("label")
    .data(menus)
    .join((enter) =>
      enter
        .append("label")
        .text(({ label }) => label)
        .call((labels) => labels.append("select")),
    )
    .property("hidden", ({ options }) => options.length < 2)
    .select("select")
    .attr("name", ({ key }) => key)
    .on("change", ({ target }, { key }) => choose({ [key]: target.selectedIndex }))
    .call((selects) =>
      selects
        .selectAll("option")
        .data(({ options }) => options)
        .join("option")
        .text(String),
    )
    .property("selectedIndex", ({ key }) => chosen[key]);
}

function levelName({ layers, interfaces }, count, k) {
  return `σ = ${Number((count === layers.length ? layers : interfaces)[k].toFixed(3))}`;
}

function layerPlane({ layer, nx, ny }, time, level = 0) {
  return { values: layer(time, level), nx, ny };
}

/** Through a line of crosses, or through the dots just south or west of it, which share its index. */
function slice({ layer, nx, ny, nz }, time, { alongX, index }) {
  const line = alongX ? d3.range(index * nx, (index + 1) * nx) : d3.range(index, ny * nx, nx);
  return { values: d3.range(nz).flatMap((k) => d3.permute(layer(time, k), line)), nx: line.length, ny: nz };
}

function lengthOf([u, v]) {
  return { ...u, values: u.values.map((value, i) => Math.hypot(value, v.values[i])), components: [u.values, v.values] };
}
