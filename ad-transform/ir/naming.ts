/** Names for the fields of records, once they stand on their own. */

export const camelCase = (words: string[]): string =>
  words.reduce((name, word) => name + word.charAt(0).toUpperCase() + word.slice(1));

/** Names each path by as much of its end as tells it from the others: `u`, or `nowU` beside `pastU`. */
export function distinctEndings(paths: string[][]): string[] {
  const endings = paths.map((path) => path.map((_, index) => camelCase(path.slice(-index - 1))));
  const counts = new Map<string, number>();
  for (const ending of endings.flat()) counts.set(ending, (counts.get(ending) ?? 0) + 1);
  return endings.map((names) => names.find((name) => counts.get(name) === 1 && !/^\d/.test(name)) ?? names.at(-1)!);
}
