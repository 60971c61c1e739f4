/** The value under `key`, which is computed and kept if the cache has none. */
export function cached<Key, Value>(
  cache: { get(key: Key): Value | undefined; set(key: Key, value: Value): unknown },
  key: Key,
  compute: () => Value,
): Value {
  if (cache.get(key) === undefined) cache.set(key, compute());
  return cache.get(key)!;
}
