/** Formats generated TypeScript. That takes as long as all the compiler's passes, so results are kept by content. */
import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const STYLE = { parser: "babel-ts", printWidth: 120 };
const PRETTIER_VERSION: string = createRequire(import.meta.url)("prettier/package.json").version;
const CACHE = fileURLToPath(new URL("../node_modules/.cache/mm5-adjoint/formatted", import.meta.url));

export async function formatted(text: string): Promise<string> {
  const key = createHash("sha256")
    .update(JSON.stringify([PRETTIER_VERSION, STYLE]))
    .update(text)
    .digest("hex");
  const path = join(CACHE, `${key}.json`);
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
    mkdirSync(CACHE, { recursive: true });
    writeFileSync(path, contents);
  } catch {
    // Where the package is read-only, each run formats anew.
  }
}
