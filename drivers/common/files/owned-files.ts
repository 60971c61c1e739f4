/** Files that matter only while their process lives. Each has its owner in its name, so that others can tidy up. */
import { createHash } from "node:crypto";
import { readdirSync, readFileSync, rmSync } from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";

const OWNED_NAME = /^\..*\.mm5ad-([0-9a-f]{8})-(\d+)-(\d+)\.(\w+)$/;
const HOST = createHash("sha256").update(hostname()).digest("hex").slice(0, 8);

type Purpose = "partial" | "lock" | "spill";

interface OwnedFile {
  path: string;
  purpose: Purpose;
  pid: number;
  /** Whether the owner is on this machine. One elsewhere has to be taken for alive. */
  local: boolean;
}

/** What Linux knows of a process. The time of its start tells it from a later one with the same number. */
function processStatus(pid: number): { ended: boolean; started: string } | undefined {
  try {
    const fields = readFileSync(`/proc/${pid}/stat`, "latin1").split(") ").at(-1)!.split(" ");
    return { ended: fields[0] === "Z", started: fields[19] };
  } catch {
    return undefined;
  }
}

function isAlive(pid: number, started: string): boolean {
  const status = processStatus(pid);
  if (status) return !status.ended && status.started === started;
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}

const OWNER = `mm5ad-${HOST}-${process.pid}-${processStatus(process.pid)?.started ?? 0}`;
const owned = new Set<string>();
let serial = 0;
process.on("exit", () => owned.forEach(removeOwned));

/** A new path in `directory`. What stands there is removed when this process exits, or by `sweep` if it is killed. */
export function ownedPath(directory: string, name: string, purpose: Purpose): string {
  const path = join(directory, `.${name}.${serial++}.${OWNER}.${purpose}`);
  owned.add(path);
  return path;
}

export function removeOwned(path: string): void {
  owned.delete(path);
  try {
    rmSync(path);
  } catch {
    // It was renamed or never made, or is another user's: no reason to stop a run.
  }
}

/** Removes what dead processes left in `directory`, and lists what the living have there. */
export function sweep(directory: string): OwnedFile[] {
  return readdirSync(directory).flatMap((name) => {
    const [, host, pid, started, purpose] = OWNED_NAME.exec(name) ?? [];
    if (!host) return [];
    const file = { path: join(directory, name), purpose: purpose as Purpose, pid: Number(pid), local: host === HOST };
    if (!file.local || isAlive(file.pid, started)) return [file];
    removeOwned(file.path);
    return [];
  });
}
