/** Remembers what is known of each configuration, so that after an edit only those that it can affect are run again. */
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { cacheFolder } from "../../ad-transform/verify/index.js";
import { writeFileAtomically } from "../../drivers/common/files/atomic-file.js";
import { digest } from "../../drivers/formats/restart-file.js";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

/** This file is among them, so no record outlives a change of its own form. */
const FOLDERS = ["ad-transform", "drivers", "generated", "model", "scripts"];

interface Entry {
  /** The files of model/ on which it does not depend. */
  idle: string[];
  digest: string;
  value: unknown;
}

/** The file of model/ that a generated one comes from. Any other file stands for itself. */
const sourceOf = (name: string): string =>
  name.replace(/^generated\/(?:native\/)?(.*\/)?[MLA](.*)\.(ts|c)$/, "model/$1$2.ts");

export class Memory {
  private readonly path: string;
  private readonly files: [name: string, digest: string][];
  private readonly entries = new Map<string, Entry>();

  constructor(root = ROOT) {
    this.path = join(cacheFolder(), `checks-${digest(root).slice(1)}.json`);
    const names = FOLDERS.flatMap((folder) =>
      readdirSync(join(root, folder), { recursive: true, encoding: "utf8" }).map(
        (name) => `${folder}/${name.replaceAll("\\", "/")}`,
      ),
    );
    const code = names.filter((name) => /\.(ts|c|h)$/.test(name)).sort();
    this.files = code.map((name) => [name, digest(name, readFileSync(join(root, name)))]);
    try {
      const stored: [string, Entry][] = JSON.parse(readFileSync(this.path, "utf8"));
      for (const [name, entry] of stored)
        if (entry.digest === this.digestWithout(entry.idle)) this.entries.set(name, entry);
    } catch {
      // Without a record, everything is checked.
    }
  }

  /** An idle file's constants and inlined helpers show in the generated code of the files that use them. */
  private digestWithout(idle: string[]): string {
    return digest(...this.files.flatMap(([name, contents]) => (idle.includes(sourceOf(name)) ? [] : [contents])));
  }

  /** Unless something that it depends on has changed since. */
  recall<Value>(name: string): Value | undefined {
    return this.entries.get(name)?.value as Value | undefined;
  }

  remember<Value>(name: string, value: Value, idle: string[] = []): Value {
    this.entries.set(name, { idle, digest: this.digestWithout(idle), value });
    writeFileAtomically(this.path, JSON.stringify([...this.entries]));
    return value;
  }
}
