/** The terminal: progress on standard error, and results on standard output. */
import { formatDuration } from "../../common/dates.js";
import { listenToProgress, type Task } from "../../common/progress.js";

/** In milliseconds. A terminal has one line that is redrawn, and a log gets a new one now and then. */
const PACE = { terminal: { after: 1000, every: 200 }, log: { after: 30_000, every: 30_000 } };
const CLEAR_LINE = "\r\x1b[K";

let lastShown = -Infinity;
let lineIsShown = false;

const onTerminal = (): boolean => process.stderr.isTTY === true && process.env.TERM !== "dumb";

function clearLine(): void {
  if (lineIsShown) process.stderr.write(CLEAR_LINE);
  lineIsShown = false;
}

function showMessage(message: string): void {
  clearLine();
  process.stderr.write(`${message}\n`);
  if (!onTerminal()) lastShown = performance.now();
}

/** Writes a result to standard output, clear of the line of progress. */
export function print(text: string): void {
  clearLine();
  console.log(text);
}

function showTasks(tasks: readonly Task[]): void {
  if (tasks.length === 0) return clearLine();
  const now = performance.now();
  const { after, every } = onTerminal() ? PACE.terminal : PACE.log;
  if (now - tasks[0].start < after || now - lastShown < every) return;
  const line = tasks.map(({ label, share, start }) => {
    const left = share > 0 ? `, ${formatDuration(Math.ceil(((now - start) * (1 - share)) / share / 1000))} left` : "";
    return `${label}: ${Math.floor(100 * share)} %${left}`;
  });
  if (!onTerminal()) return showMessage(line.join("; "));
  process.stderr.write(CLEAR_LINE + line.join("; ").slice(0, (process.stderr.columns || Infinity) - 1));
  [lastShown, lineIsShown] = [now, true];
}

export const showProgress = (): void => listenToProgress({ message: showMessage, tasks: showTasks });

/** Rows of cells as right-aligned columns of text. */
export function formatTable(rows: readonly (readonly string[])[]): string {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  return rows.map((row) => row.map((cell, column) => cell.padStart(widths[column] + 2)).join("")).join("\n");
}
