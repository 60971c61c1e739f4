/** The code that a page carries to draw its figures. */
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { Html } from "./html.js";

const FOLDER = new URL("browser/", import.meta.url);

const IMPORT = /^import [^;]+ from "\.\/([^"]+)";$/gm;

/** d3 and Plot as globals, then browser/main.js and all that it imports as one module: top-level names must differ. */
export function scripts(): Html {
  const plot = createRequire(import.meta.url).resolve("@observablehq/plot");
  const d3 = createRequire(plot).resolve("d3");
  const libraries = [bundle(d3, "d3.min.js"), bundle(plot, "plot.umd.min.js")].map(
    (code) => `<script>${code}</script>`,
  );
  return new Html(`${libraries.join("")}<script type="module">${withImports("main.js", new Set())}</script>`);
}

/** A module's text, with the first import of each other module replaced by that one's text. */
function withImports(name: string, included: Set<string>): string {
  if (included.has(name)) return "";
  included.add(name);
  return readFileSync(new URL(name, FOLDER), "utf8").replace(IMPORT, (_, other) => withImports(other, included));
}

export function styles(): Html {
  return new Html(`<style>${readFileSync(new URL("page.css", FOLDER), "utf8")}</style>`);
}

/** Packages do not export their bundles to Node, so these are found from the entry point. */
function bundle(entry: string, name: string): string {
  return readFileSync(join(entry, "../../dist", name), "utf8");
}
