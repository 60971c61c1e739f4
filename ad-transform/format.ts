/** Formats generated TypeScript. That takes as long as all the compiler's passes, so results are kept by content. */
import { createHash } from "node:crypto";
import { once } from "node:events";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { Worker } from "node:worker_threads";
import { cacheFolder } from "./runtime/native/build.js";

const STYLE = { parser: "babel-ts", printWidth: 120 };
const packages = createRequire(import.meta.url);
const PRETTIER_VERSION: string = packages("prettier/package.json").version;
/** Fewer characters than this are formatted sooner than a thread starts. */
const WORTH_A_THREAD = 200_000;
let cache: string | undefined;

/** As text, since a bundle has no file to give a thread. */
const THREAD = `
  const { parentPort, workerData: { prettier, texts, style } } = require("node:worker_threads");
  (async () => {
    const results = [];
    for (const text of texts) results.push(await require(prettier).format(text, style));
    parentPort.postMessage(results);
  })();`;

async function formatOnThread(texts: string[]): Promise<string[]> {
  const workerData = { prettier: packages.resolve("prettier"), texts, style: STYLE };
  const [results] = await once(new Worker(THREAD, { eval: true, execArgv: [], workerData }), "message");
  return results;
}

async function formatHere(texts: string[]): Promise<string[]> {
  const results: string[] = [];
  for (const text of texts) results.push(await (await import("prettier")).format(text, STYLE));
  return results;
}

/** Takes texts by their paths. A large job runs on another thread, so the caller can do other work before it waits. */
export async function formatted(files: ReadonlyMap<string, string>): Promise<Map<string, string>> {
  const results = new Map([...files.values()].map((text) => [text, recall(entryFor(text))]));
  const missing = [...results.keys()].filter((text) => results.get(text) === undefined);
  const size = missing.reduce((sum, text) => sum + text.length, 0);
  const made = await (size < WORTH_A_THREAD ? formatHere(missing) : formatOnThread(missing));
  missing.forEach((text, index) => {
    results.set(text, made[index]);
    keep(entryFor(text), JSON.stringify(made[index]));
  });
  return new Map([...files].map(([path, text]) => [path, results.get(text)!]));
}

function entryFor(text: string): string {
  const key = createHash("sha256")
    .update(JSON.stringify([PRETTIER_VERSION, STYLE]))
    .update(text)
    .digest("hex");
  return join((cache ??= join(cacheFolder(), "formatted")), `${key}.json`);
}

function recall(path: string): string | undefined {
  try {
    // As JSON, an entry that was cut short cannot pass for a whole one.
    return JSON.parse(readFileSync(path, "utf8"));
  } catch {
    return undefined;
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
