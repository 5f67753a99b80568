import { LRUCache } from 'lru-cache';
import type { CacheStore } from './cache.js';

/** Keeps so many bytes, and drops what was used longest ago. */
export function memoryStore(capacity: number): CacheStore {
  const entries = new LRUCache<string, Buffer>({ maxSize: capacity, sizeCalculation: (entry) => entry.length });
  return {
    write: (key, entry) => void entries.set(key, entry),
    read(key) {
      const entry = entries.get(key);
      // Typed arrays are read as views of their entry, and a solver may change them.
      return entry && Buffer.from(entry);
    },
  };
}
