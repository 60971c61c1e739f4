/** Amounts of memory. */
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

/** The most bytes that this process has had resident. */
export const peakMemory = (): number => 1024 * process.resourceUsage().maxRSS;
