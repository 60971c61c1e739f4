/** How the compiler says no. */
import { isAbsolute, relative } from "node:path";
import type { Site } from "./ir/nodes.js";

export interface Diagnostic extends Site {
  message: string;
  /** How to rewrite the code. */
  hint: string;
}

const QUOTED_WIDTH = 160;

/** `file:line:column`, from the working folder if the file is within it. */
export function describeSite({ file, line, column }: Site): string {
  const near = relative(process.cwd(), file);
  return `${near.startsWith("..") || isAbsolute(near) ? file : near}:${line}:${column}`;
}

function describe(diagnostic: Diagnostic): string {
  const { text, column, message, hint } = diagnostic;
  const start = column > QUOTED_WIDTH ? column - QUOTED_WIDTH / 2 : 0;
  const quoted = text.slice(start, start + QUOTED_WIDTH).replace(/\p{Cc}/gu, " ");
  const caret = `${" ".repeat(column - 1 - start)}^`;
  return `${describeSite(diagnostic)}: ${message}\n    ${quoted}\n    ${caret}\n  ${hint}`;
}

/** The source is outside the subset. Holds every fault that was found. */
export class SubsetError extends Error {
  override name = "SubsetError";

  constructor(
    readonly diagnostics: Diagnostic[],
    /** Every source file that was read. */
    readonly files: string[] = [],
  ) {
    super(diagnostics.map(describe).join("\n\n"));
  }
}

export function refuse(site: Site, message: string, hint: string): never {
  throw new SubsetError([{ ...site, message, hint }]);
}

/** Stops work that depends on code which has been refused already. */
export function abandon(): never {
  throw new SubsetError([]);
}

/** Collects refusals, so that one run lists them all. */
export class Faults {
  private readonly found = new Map<string, Diagnostic>();
  /** How many attempts have failed, those that only followed from another fault included. */
  failures = 0;
  files: string[] = [];

  attempt<T>(work: () => T): T | undefined {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof SubsetError)) throw error;
      for (const each of error.diagnostics) this.found.set(`${describeSite(each)} ${each.message}`, each);
      this.failures++;
      return undefined;
    }
  }

  throwIfAny(): void {
    if (this.failures === 0) return;
    const byFile = (a: Site, b: Site): number => Number(a.file > b.file) - Number(a.file < b.file);
    throw new SubsetError(
      [...this.found.values()].sort((a, b) => byFile(a, b) || a.line - b.line || a.column - b.column),
      this.files,
    );
  }
}
