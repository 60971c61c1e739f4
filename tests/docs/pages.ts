import { readdirSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";

export const ROOT = resolve(import.meta.dirname, "../..");

export const DOCS = readdirSync(join(ROOT, "docs"), { recursive: true, encoding: "utf8" })
  .filter((name) => name.endsWith(".md"))
  .map((name) => `docs/${name}`);

export const PAGES = ["README.md", "examples/README.md", ...DOCS];

const FENCED = /^ *```(\w*)\n(.*?)^ *```$/gms;

export const textOf = (page) => readFileSync(resolve(ROOT, page), "utf8");

export const proseOf = (page) => textOf(page).replace(FENCED, "");

export const blocksOf = (page, language) =>
  [...textOf(page).matchAll(FENCED)].flatMap(([, tag, code]) => (tag === language ? [code] : []));
