/** The code that a page carries to draw its figures. */
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { Html } from "./html.js";

const FOLDER = new URL("browser/", import.meta.url);

let ownCode: string | undefined;

/** d3 and Plot as globals, then browser/main.js with all that it imports. */
export function scripts(): Html {
  const require = createRequire(import.meta.url);
  const plot = require.resolve("@observablehq/plot");
  const d3 = createRequire(plot).resolve("d3");
  const libraries = [bundle(d3, "d3.min.js"), bundle(plot, "plot.umd.min.js")].map(
    (code) => `<script>${code}</script>`,
  );
  ownCode ??= (require("esbuild") as typeof import("esbuild")).buildSync({
    entryPoints: ["main.js"],
    absWorkingDir: fileURLToPath(FOLDER),
    bundle: true,
    format: "esm",
    charset: "utf8",
    tsconfigRaw: {},
    write: false,
  }).outputFiles[0].text;
  return new Html(`${libraries.join("")}<script type="module">${ownCode}</script>`);
}

export function styles(): Html {
  return new Html(`<style>${readFileSync(new URL("page.css", FOLDER), "utf8")}</style>`);
}

/** Packages do not export their bundles to Node, so these are found from the entry point. */
function bundle(entry: string, name: string): string {
  return readFileSync(join(entry, "../../dist", name), "utf8");
}
