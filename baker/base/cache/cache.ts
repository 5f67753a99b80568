import { readFileSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import { VERSION as GLTF_TRANSFORM } from '@gltf-transform/core';
import manifest from '../../../package.json' with { type: 'json' };
import { digestOf } from '../digest.js';
import { messageOf } from '../errors.js';
import { writeWhole } from '../files/write.js';

/** A digest of the baker's source, which the build fills in. */
declare const SUPPLE_SOURCE: string | undefined;
const BAKER = [manifest.version, typeof SUPPLE_SOURCE === 'string' ? SUPPLE_SOURCE : '', GLTF_TRANSFORM];
const DIGEST_LENGTH = 64;

/** Where a cache's entries lie. Either call may throw. */
export interface CacheStore {
  read(key: string): Buffer | undefined;
  write(key: string, entry: Buffer): void;
}

/** Any number of processes may share the folder: an entry appears whole, and all writers of one key write the same. */
function folderStore(folder: string): CacheStore {
  return {
    read(key) {
      const entry = readFileSync(join(folder, key));
      try {
        utimesSync(join(folder, key), new Date(), new Date());
      } catch {
        // The date only helps whoever clears out old entries, and the folder may be read-only.
      }
      return entry;
    },
    write: (key, entry) => writeWhole(join(folder, key), entry, false),
  };
}

/** Plain data under a digest of all that it was computed from. With no folder or store, nothing is kept. */
export class Cache {
  /** The kinds of entry that were found, and not computed. */
  readonly reused = new Set<string>();
  /** What this bake computed does not count as found when it meets that again. */
  private readonly written = new Set<string>();
  private readonly store: CacheStore | undefined;
  private isWritable = true;

  constructor(
    place?: string | CacheStore,
    private readonly warn: (message: string) => void = () => {},
  ) {
    this.store = typeof place === 'string' ? folderStore(place) : place;
  }

  /** `inputs` may be a function that gives them, which is called only if anything is kept. */
  keyOf(kind: string, inputs: unknown): string {
    return this.store ? `${kind}-${digestOf(BAKER, typeof inputs === 'function' ? inputs() : inputs)}` : kind;
  }

  /** Undefined if there is no such entry, or if it is damaged. */
  get<T>(key: string): T | undefined {
    try {
      const stored = this.store?.read(key);
      if (!stored) return undefined;
      const payload = stored.subarray(DIGEST_LENGTH);
      if (stored.toString('latin1', 0, DIGEST_LENGTH) !== digestOf(key, payload)) return undefined;
      const value = deserialize(payload);
      if (!this.written.has(key)) this.reused.add(key.split('-')[0]);
      return value;
    } catch {
      return undefined;
    }
  }

  /** A cache that cannot be written only costs time, so the bake goes on. */
  set<T>(key: string, value: T): T {
    if (!this.store || !this.isWritable) return value;
    this.written.add(key);
    const payload = serialize(value);
    try {
      this.store.write(key, Buffer.concat([Buffer.from(digestOf(key, payload)), payload]));
    } catch (error) {
      this.isWritable = false;
      this.warn(`the cache is not kept: ${messageOf(error)}`);
    }
    return value;
  }

  remember<T>(kind: string, inputs: unknown, compute: () => T): T {
    const key = this.keyOf(kind, inputs);
    return this.get<T>(key) ?? this.set(key, compute());
  }
}
