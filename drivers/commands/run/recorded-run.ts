/** What a command leaves in its folder: a summary that says how it ended, and a report. */
import type { Case } from "../../cases/case.js";
import { writeFileAtomically } from "../../common/files/atomic-file.js";
import { VERSION } from "../../common/version.js";
import { page, type PageContents } from "../../reports/page.js";
import { OutputFolder, type FolderRequest } from "./output-folder.js";

export const REPORT = "report.html";

interface RecordedRun extends FolderRequest {
  /** What summary.json says from the start. */
  summary: object;
  /** Writes what else a run that has thrown should leave. */
  onFailure?: (folder: OutputFolder, failure: string) => void;
}

/** Holds the folder while `work` goes on. If that throws, the summary says why. */
export async function recordRun<T>(run: RecordedRun, work: (folder: OutputFolder) => T | Promise<T>): Promise<T> {
  const { command, summary, onFailure } = run;
  const folder = OutputFolder.claim(run, { program: `mm5ad ${VERSION}`, command, status: "running", ...summary });
  try {
    return await work(folder);
  } catch (error) {
    const failure = (error as Error).message;
    try {
      folder.summarise({ status: "failed", failure });
      onFailure?.(folder, failure);
    } catch {
      // On a full disk these fail too, and the first failure is the one to report.
    }
    throw error;
  } finally {
    folder.release();
  }
}

/** Writes the report, closes the summary with these results, and prints where the report is. */
export function publishReport(folder: OutputFolder, contents: PageContents, results: object = {}): void {
  const { failure } = contents;
  const path = folder.file(REPORT);
  writeFileAtomically(path, page(contents));
  folder.summarise({ ...results, status: failure ? "failed" : "done", failure });
  console.log(`Report: ${path}`);
}

export function caseSummary({ name, start, domain: { ny, nx, nz, spacing } }: Case): object {
  return { name, start, ny, nx, nz, spacing };
}

export function describeCase({ name, domain: { ny, nx, nz, spacing } }: Case): string {
  return `${name}, ${ny} × ${nx} × ${nz} at ${spacing / 1000} km`;
}
