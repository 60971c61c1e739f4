/** What both printers need to know about the whole output. */
import { relative } from "node:path";
import type { Operation, Routine } from "../ir/nodes.js";
import { withSlashes, type Layout } from "./modules.js";

const REPORTS_ITS_SITE = new Set(["whole", "inRange", "notNaN", "witness"]);

export class ProgramContext {
  private readonly nameCounts = new Map<string, number>();

  constructor(readonly layout: Layout) {
    for (const entry of layout.entries) {
      const { name } = layout.placeOf(entry);
      this.nameCounts.set(name, (this.nameCounts.get(name) ?? 0) + 1);
    }
  }

  /** An entry point's name or, where several files export that name, `folder/Mfile:Mname`. */
  keyOf(entry: Routine): string {
    const { name, module } = this.layout.placeOf(entry);
    return this.nameCounts.get(name) === 1 ? name : `${module.path}:${name}`;
  }

  /** `file:line:column`, for an operation that may have to tell the user where it stands. */
  siteLabel({ operator, site }: Operation): string | undefined {
    if (!REPORTS_ITS_SITE.has(operator)) return undefined;
    return site
      ? `${withSlashes(relative(this.layout.root, site.file))}:${site.line}:${site.column}`
      : "generated code";
  }
}
