/** Tells the user what is going on, on standard error. */

/** In milliseconds. A terminal has one line that is redrawn, and a log gets a new one now and then. */
const PACE = { terminal: { after: 1000, every: 200 }, log: { after: 30_000, every: 30_000 } };
const CLEAR_LINE = "\r\x1b[K";

interface Task {
  label: string;
  share: number;
  start: number;
}

/** From the outermost inward. */
const tasks: Task[] = [];
let lastShown = -Infinity;
let lineIsShown = false;

const onTerminal = (): boolean => process.stderr.isTTY === true && process.env.TERM !== "dumb";

function clearLine(): void {
  if (lineIsShown) process.stderr.write(CLEAR_LINE);
  lineIsShown = false;
}

export function progress(message: string): void {
  clearLine();
  process.stderr.write(`${message}\n`);
  if (!onTerminal()) lastShown = performance.now();
}

/** Writes a result to standard output, clear of the line of progress. */
export function print(text: string): void {
  clearLine();
  console.log(text);
}

function showTasks(): void {
  const now = performance.now();
  const { after, every } = onTerminal() ? PACE.terminal : PACE.log;
  if (now - tasks[0].start < after || now - lastShown < every) return;
  const line = tasks.map(({ label, share, start }) => {
    const left = share > 0 ? `, ${formatDuration(Math.ceil(((now - start) * (1 - share)) / share / 1000))} left` : "";
    return `${label}: ${Math.floor(100 * share)} %${left}`;
  });
  if (!onTerminal()) return progress(line.join("; "));
  process.stderr.write(CLEAR_LINE + line.join("; ").slice(0, (process.stderr.columns || Infinity) - 1));
  [lastShown, lineIsShown] = [now, true];
}

/** Counts from `first` up to `end`. If that takes long, it shows how far it has come and the time left. */
export function* counted(label: string, end: number, first = 0): Generator<number> {
  const task = { label, share: 0, start: performance.now() };
  tasks.push(task);
  try {
    for (let count = first; count < end; count++) {
      task.share = (count - first) / (end - first);
      showTasks();
      yield count;
    }
  } finally {
    tasks.splice(tasks.indexOf(task), 1);
    if (tasks.length === 0) clearLine();
  }
}

/** Seconds of model time, as people say them: "3 h", "1 h 30 min", "45 s". */
export function formatDuration(seconds: number): string {
  const whole = Math.round(seconds);
  const parts = { h: Math.floor(whole / 3600), min: Math.floor(whole / 60) % 60, s: whole % 60 };
  const words = Object.entries(parts).flatMap(([unit, count]) => (count > 0 ? [`${count} ${unit}`] : []));
  return words.join(" ") || "0 h";
}

/** Rows of cells as right-aligned columns of text. */
export function formatTable(rows: readonly (readonly string[])[]): string {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  return rows.map((row) => row.map((cell, column) => cell.padStart(widths[column] + 2)).join("")).join("\n");
}
