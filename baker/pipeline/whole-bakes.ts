// Which file a bake reads next depends only on its options and on the files that it has read so far. So each entry names
// the next file, whose content leads to the next entry, and the last holds the result.
import { isAbsolute, join, relative, resolve, sep } from 'node:path';
import type { Cache } from '../base/cache/cache.js';
import { FileLog } from '../base/files/file-log.js';

type Link<T> = { next: string } | { result: T };

/** `folder` is the recipe's, from which files are named. Returns the result with the files that led to it. */
export function findBake<T>(cache: Cache, options: unknown, folder: string): { result: T; log: FileLog } | undefined {
  const log = new FileLog();
  for (let key = cache.keyOf('bake', options); ; ) {
    const link = cache.get<Link<T>>(key);
    if (!link || 'result' in link) return link && { result: link.result, log };
    key = cache.keyOf('bake', [key, log.probe(isAbsolute(link.next) ? link.next : join(folder, link.next)).content]);
  }
}

export function keepBake<T>(cache: Cache, options: unknown, folder: string, log: FileLog, result: T): void {
  let key = cache.keyOf('bake', options);
  for (const { path, content } of log.uses.values()) {
    const next = log.absolute.has(path) ? resolve(path) : relative(folder, path).replaceAll(sep, '/');
    cache.set<Link<T>>(key, { next });
    key = cache.keyOf('bake', [key, content]);
  }
  cache.set<Link<T>>(key, { result });
}
