/** Formats generated TypeScript. That takes as long as all the compiler's passes, so results are kept by content. */
import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { cacheFolder } from "./runtime/native/build.js";

const STYLE = { parser: "babel-ts", printWidth: 120 };
const PRETTIER_VERSION: string = createRequire(import.meta.url)("prettier/package.json").version;
let cache: string | undefined;

export async function formatted(text: string): Promise<string> {
  const key = createHash("sha256")
    .update(JSON.stringify([PRETTIER_VERSION, STYLE]))
    .update(text)
    .digest("hex");
  const path = join((cache ??= join(cacheFolder(), "formatted")), `${key}.json`);
  try {
    // As JSON, an entry that was cut short cannot pass for a whole one.
    return JSON.parse(readFileSync(path, "utf8"));
  } catch {
    const { format } = await import("prettier");
    const result = await format(text, STYLE);
    keep(path, JSON.stringify(result));
    return result;
  }
}

function keep(path: string, contents: string): void {
  try {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, contents);
  } catch {
    // Where the cache cannot be written, each run formats anew.
  }
}
