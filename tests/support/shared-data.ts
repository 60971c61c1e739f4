import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { describe } from "vitest";

/** A path in the folder of outside inputs that stands beside the checkout. */
export const sharedPath = (...parts) => resolve(import.meta.dirname, "../../../shared", ...parts);

/** A suite that needs the outside inputs. Where they are absent it is skipped, and says so. */
export function describeWithShared(title, suite) {
  const present = existsSync(sharedPath("data"));
  if (!present) process.stderr.write(`SKIPPED, because ../shared is absent: ${title}\n`);
  describe.skipIf(!present)(title, suite);
}
