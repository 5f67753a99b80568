import { AsyncLocalStorage } from 'node:async_hooks';
import { readFileSync, statSync } from 'node:fs';
import { digestOf } from '../digest.js';
import { LIMITS } from '../limits.js';
import { gltfNamesMatching, isPattern } from './patterns.js';

export interface FileUse {
  path: string;
  /** A digest of what it held, or why it held nothing. */
  content: string;
  /** Changes when the file does, and is cheaper to get. */
  stamp: string;
}

const ABSENT = 'absent';
const LISTING = 'matches ';
const UNREAD = 'unreadable';
const logs = new AsyncLocalStorage<FileLog>();

/** A pattern stands for the list of the files that it matches. */
function listingOf(path: string): string {
  const names = isPattern(path) ? gltfNamesMatching(path) : [];
  return names.length > 0 ? LISTING + digestOf(names) : ABSENT;
}

export function stampOf(path: string): string {
  try {
    const { mtimeMs, ctimeMs, size } = statSync(path);
    return `${mtimeMs} ${ctimeMs} ${size}`;
  } catch {
    return listingOf(path);
  }
}

/** The files that one bake read, and those that it looked for in vain, in order. */
export class FileLog {
  readonly uses = new Map<string, FileUse>();
  /** Those that were named by a whole path, and so do not move with the recipe. */
  readonly absolute = new Set<string>();

  /** The log of the bake that is running, if there is one. */
  static get current(): FileLog | undefined {
    return logs.getStore();
  }

  during<T>(work: () => T): T {
    return logs.run(this, work);
  }

  /** `stamp` must be from before the bytes were read. A file's first contents stand. */
  note(path: string, stamp: string, bytes?: Uint8Array): FileUse {
    const isFile = stamp !== ABSENT && !stamp.startsWith(LISTING);
    const use = { path, stamp, content: bytes ? digestOf(bytes) : isFile ? UNREAD : stamp };
    if ((this.uses.get(path)?.content ?? UNREAD) === UNREAD) this.uses.set(path, use);
    return use;
  }

  /** Adds what another log has noted. */
  include(other: FileLog): void {
    for (const [path, use] of other.uses) if (!this.uses.has(path)) this.uses.set(path, use);
    for (const path of other.absolute) this.absolute.add(path);
  }

  /** Reads a file only to note it. */
  probe(path: string): FileUse {
    const stamp = stampOf(path);
    try {
      const stats = statSync(path);
      return this.note(path, stamp, stats.isFile() && stats.size <= LIMITS.fileBytes ? readFileSync(path) : undefined);
    } catch {
      return this.note(path, stamp);
    }
  }
}
