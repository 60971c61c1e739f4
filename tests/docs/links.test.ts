import { existsSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { expect, test } from "vitest";
import { DOCS, PAGES, proseOf, ROOT } from "./pages.js";

const linksIn = (text) => [...text.matchAll(/\]\((?!https?:)([^)\s]+)\)/g)].map(([, target]) => target);

/** As GitHub makes them from headings. */
const anchorsOf = (page) =>
  [...proseOf(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\d _-]/gu, "")
      .replaceAll(" ", "-"),
  );

function resolves(page, link) {
  const [file, anchor] = link.split("#");
  const target = file ? resolve(ROOT, dirname(page), file) : resolve(ROOT, page);
  return existsSync(target) && (anchor === undefined || anchorsOf(target).includes(anchor));
}

test.each(PAGES)("the links of %s resolve", (page) => {
  expect(linksIn(proseOf(page)).filter((link) => !resolves(page, link))).toEqual([]);
});

const NAMED_PATH = /`((?:ad-transform|drivers|lib|model|scripts|tests)\/[\w./-]*)`/g;
/** The reader is told to write this one. */
const TUTORIAL_SCHEME = "model/physics/form-drag.ts";

test.each(PAGES)("the paths that %s names exist", (page) => {
  const paths = [...proseOf(page).matchAll(NAMED_PATH)].map(([, path]) => path);
  expect(paths.filter((path) => path !== TUTORIAL_SCHEME && !existsSync(resolve(ROOT, path)))).toEqual([]);
});

test("the README's table lists every page", () => {
  const listed = linksIn(proseOf("README.md").split("## Manual")[1]);
  expect(DOCS.filter((page) => !listed.includes(page))).toEqual([]);
});
