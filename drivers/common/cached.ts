/** The value under `key`, which is computed and kept if the cache has none. */
export function cached<Key, Value>(
  cache: { get(key: Key): Value | undefined; set(key: Key, value: Value): unknown },
  key: Key,
  compute: () => Value,
): Value {
  if (cache.get(key) === undefined) cache.set(key, compute());
  return cache.get(key)!;
}

/** `compute`, which is called once for each object. */
export function memoised<Key extends object, Value>(compute: (key: Key) => Value): (key: Key) => Value {
  const values = new WeakMap<Key, Value>();
  return (key) => cached(values, key, () => compute(key));
}
