import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, readdirSync, symlinkSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { fromRoot, workFolder } from "../../../support/command.js";

const ROOT = fromRoot();

/** A package whose command prints a word and the name of the module that holds it. */
function smallPackage() {
  const folder = workFolder();
  cpSync(join(ROOT, "bin"), join(folder, "bin"), { recursive: true });
  for (const path of ["node_modules", "drivers/commands/cli"]) mkdirSync(join(folder, path), { recursive: true });
  for (const name of ["esbuild", "tsx"])
    symlinkSync(join(ROOT, "node_modules", name), join(folder, "node_modules", name));
  const write = (path, text) => writeFileSync(join(folder, path), text);
  const say = (word) =>
    write("drivers/commands/word.ts", `export const word: string = "${word} " + import.meta.url.split("/").at(-1);`);
  write("package.json", '{ "type": "module" }');
  write(
    "drivers/commands/cli/main.ts",
    'export const main = async () => console.log((await import("../word.js")).word);',
  );
  say("old");
  const run = () =>
    execFileSync(process.execPath, [join(folder, "bin/mm5ad.js")], {
      encoding: "utf8",
      env: { ...process.env, MM5AD_CACHE: join(folder, "cache") },
    }).trim();
  return { folder, write, say, run };
}

test("the command's bundle follows an edit of its sources, and is made again if damaged", () => {
  const { folder, say, run } = smallPackage();
  expect(run()).toBe("old word.ts");
  say("new");
  expect(run()).toBe("new word.ts");

  const cache = join(folder, "cache/bundles", readdirSync(join(folder, "cache/bundles"))[0], "code");
  const pieces = readdirSync(cache).filter((name) => name.endsWith(".mjs"));
  expect(pieces.length).toBeGreaterThan(0);
  for (const name of pieces) truncateSync(join(cache, name), 10);
  expect(run()).toBe("new word.ts");
});

test("the command runs where no bundle can be written", () => {
  const { write, run } = smallPackage();
  write("cache", "");
  expect(run()).toBe("old word.ts");
});
