import { expect, onTestFinished, test, vi } from "vitest";
import { showProgress } from "../../../drivers/commands/run/terminal.js";
import { counted, listenToProgress, progress } from "../../../drivers/common/progress.js";

/** What four parts of 20 s each write to standard error. */
function outputOfLongWork(isTTY, start) {
  const before = process.stderr.isTTY;
  onTestFinished(() => void (process.stderr.isTTY = before));
  process.stderr.isTTY = isTTY;
  vi.stubEnv("TERM", "xterm");
  let [clock, output] = [start, ""];
  vi.spyOn(performance, "now").mockImplementation(() => clock);
  vi.spyOn(process.stderr, "write").mockImplementation((text) => Boolean((output += text)));
  showProgress();
  onTestFinished(() => listenToProgress(undefined));
  for (const part of counted("Working", 4)) {
    if (part === 3) progress("Nearly there");
    clock += 20_000;
  }
  return output;
}

test("a terminal has one line with the time left, which gives way to messages", () => {
  const lines = [
    "",
    "Working: 25 %, 1 min left",
    "Working: 50 %, 40 s left",
    "Working: 75 %, 20 s left",
    "Nearly there\n",
  ];
  expect(outputOfLongWork(true, 1e9)).toBe(lines.join("\r\x1b[K"));
});

test("a log has plain lines, and few", () => {
  expect(outputOfLongWork(false, 2e9)).toBe("Working: 50 %, 40 s left\nNearly there\n");
});
