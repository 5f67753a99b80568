import type { CacheStore } from './cache.js';

/** Keeps so many bytes, and drops what was used longest ago. */
export function memoryStore(capacity: number): CacheStore {
  const entries = new Map<string, Buffer>();
  let held = 0;
  const take = (key: string) => {
    const entry = entries.get(key);
    entries.delete(key);
    held -= entry?.length ?? 0;
    return entry;
  };
  const write = (key: string, entry: Buffer) => {
    take(key);
    entries.set(key, entry);
    held += entry.length;
    for (const oldest of entries.keys()) if (held > capacity) take(oldest);
  };
  return {
    write,
    read(key) {
      const entry = take(key);
      if (entry) write(key, entry);
      // Typed arrays are read as views of their entry, and a solver may change them.
      return entry && Buffer.from(entry);
    },
  };
}
