/** Tells whether generated/ was made from model/ as it now stands. */
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));

/** In generated/. */
export const DIGEST_FILE = "model.sha256";

export function modelDigest(root = ROOT): string {
  const folder = join(root, "model");
  const names = readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((name) => name.endsWith(".ts"));
  const texts = names.map((name) => readFileSync(join(folder, name), "utf8").replaceAll("\r\n", "\n"));
  return createHash("sha256").update(texts.sort().join("\0")).digest("hex");
}

export function isGeneratedStale(root = ROOT): boolean {
  const path = join(root, "generated", DIGEST_FILE);
  return existsSync(path) && !readFileSync(path, "utf8").includes(modelDigest(root));
}
