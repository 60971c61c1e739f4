/** Amounts of memory. */
import { existsSync, readFileSync } from "node:fs";
import { freemem } from "node:os";

export const MEBIBYTE = 2 ** 20;
const UNITS = "KMGT";

/** The bytes in a size such as 512M or 1.5GB. Units are powers of 1024. */
export function parseSize(text: string): number | undefined {
  const [, number, unit] = /^(\d+\.?\d*|\.\d+) ?([KMGT])(?:I?B)?$/.exec(text.toUpperCase()) ?? [];
  return unit ? Math.floor(Number(number) * 1024 ** (UNITS.indexOf(unit) + 1)) : undefined;
}

/** Rounded up, and as `parseSize` reads it. */
export const formatSize = (bytes: number): string => `${Math.ceil(bytes / MEBIBYTE)}M`;

/** The bytes that this process could still take, within the machine and within its control group. */
export function freeMemory(): number {
  return (
    process.availableMemory?.() ??
    Math.min(freemem(), (process.constrainedMemory() || Infinity) - process.memoryUsage.rss())
  );
}

const LINUX_STATUS = "/proc/self/status";

/** The most bytes that this process has had resident. Linux's maxRSS would start from the size of its parent. */
export function peakMemory(): number {
  const own = existsSync(LINUX_STATUS) ? /^VmHWM:\s*(\d+)/m.exec(readFileSync(LINUX_STATUS, "utf8")) : null;
  return 1024 * (own ? Number(own[1]) : process.resourceUsage().maxRSS);
}
