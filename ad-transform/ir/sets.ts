/** The few operations on sets and caches that the analyses share. */

export function addAll<T>(set: Set<T>, items: Iterable<T>): Set<T> {
  for (const item of items) set.add(item);
  return set;
}

export const union = <T>(...parts: Iterable<T>[]): Set<T> => parts.reduce<Set<T>>(addAll, new Set());

/** Costs the length of `items`, so give the shorter first. */
export const intersection = <T>(items: Iterable<T>, set: ReadonlySet<T>): Set<T> =>
  new Set([...items].filter((item) => set.has(item)));

export const intersects = <T>(items: Iterable<T>, set: ReadonlySet<T>): boolean =>
  [...items].some((item) => set.has(item));

interface Cache<K, V> {
  has(key: K): boolean;
  get(key: K): V | undefined;
  set(key: K, value: V): unknown;
}

export function cached<K, V>(cache: Cache<K, V>, key: K, compute: () => V): V {
  const known = cache.get(key);
  if (known !== undefined || cache.has(key)) return known as V;
  const value = compute();
  cache.set(key, value);
  return value;
}

/** For facts about nodes, which never change. */
export function memoized<K extends object, V>(compute: (key: K) => V): (key: K) => V {
  const cache = new WeakMap<K, V>();
  return (key) => cache.get(key) ?? cached(cache, key, () => compute(key));
}

/** Everything that can be reached from the roots, the roots included. */
export function reachable<T>(roots: Iterable<T>, next: (item: T) => Iterable<T> | undefined): Set<T> {
  const found = new Set(roots);
  for (const item of found) addAll(found, next(item) ?? []);
  return found;
}
