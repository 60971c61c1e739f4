/** Tells the user what is going on, on standard error. */
export function progress(message: string): void {
  process.stderr.write(`${message}\n`);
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
