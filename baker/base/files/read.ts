import { readdirSync, readFileSync, statSync } from 'node:fs';
import { basename, dirname, isAbsolute, join } from 'node:path';
import { InputError, messageOf } from '../errors.js';
import { checkLimit, LIMITS } from '../limits.js';
import { FileLog, stampOf } from './file-log.js';

const LFS_POINTER = 'version https://git-lfs';

/** A miss is noted, since the file may appear later. */
export function exists(path: string): boolean {
  try {
    statSync(path);
    return true;
  } catch {
    FileLog.current?.probe(path);
    return false;
  }
}

/** The file as a system that ignores case and the form of accents would find it, so that a bake runs anywhere. */
function findLoosely(path: string): string {
  if (exists(path) || dirname(path) === path) return path;
  const folder = findLoosely(dirname(path));
  const fold = (name: string) => name.normalize('NFC').toLowerCase();
  try {
    const matches = readdirSync(folder).filter((name) => fold(name) === fold(basename(path)));
    return matches.length === 1 ? join(folder, matches[0]) : path;
  } catch {
    return path;
  }
}

/** The path of a file that another file names. */
export function resolveBeside(referrer: string, reference: string): string {
  const path = reference.replaceAll('\\', '/');
  const log = FileLog.current;
  const found = findLoosely(isAbsolute(path) ? path : join(dirname(referrer), path));
  if (isAbsolute(path) || log?.absolute.has(referrer)) log?.absolute.add(found);
  return found;
}

/** Runs `read` on a file that is there and within the limit. `missing` is the remedy if there is no such file. */
export function withFile<T>(
  path: string,
  read: () => T,
  missing = 'Check the path.',
  limit: number = LIMITS.fileBytes,
): T {
  const fail = (reason: string) => new InputError(reason, { place: path });
  if (!exists(path)) throw fail(`there is no such file. ${missing}`);
  const stats = statSync(path);
  const stamp = stampOf(path);
  FileLog.current?.note(path, stamp);
  if (!stats.isFile()) throw fail('this is not a file. Name the file itself.');
  checkLimit(stats.size, limit, 'bytes', 'Export a smaller file.', path);
  try {
    return read();
  } catch (error) {
    throw fail(`the file cannot be read (${messageOf(error)}). Check its permissions.`);
  }
}

/** `start` is the file's first bytes. */
export function refuseLfsPointer(start: Buffer, path: string): void {
  if (start.toString('latin1', 0, LFS_POINTER.length) !== LFS_POINTER) return;
  throw new InputError(
    'this is a Git LFS pointer, not the file itself. Run `git lfs pull`, or turn on LFS in the checkout step.',
    { place: path },
  );
}

export function readBytes(path: string, missing?: string, limit?: number): Uint8Array {
  const stamp = stampOf(path);
  const bytes = withFile(path, () => readFileSync(path), missing, limit);
  FileLog.current?.note(path, stamp, bytes);
  refuseLfsPointer(bytes, path);
  return bytes;
}

export function detectEncoding(bytes: Uint8Array): string {
  if ((bytes[0] === 0xff && bytes[1] === 0xfe) || (bytes[0] !== 0 && bytes[1] === 0)) return 'utf-16le';
  if ((bytes[0] === 0xfe && bytes[1] === 0xff) || (bytes[0] === 0 && bytes[1] > 0)) return 'utf-16be';
  return 'utf-8';
}

/** UTF-8 or UTF-16, with or without a byte-order mark; anything else is taken for Windows-1252. */
export function decodeText(bytes: Uint8Array): string {
  let text: string;
  try {
    text = new TextDecoder(detectEncoding(bytes), { fatal: true }).decode(bytes);
  } catch {
    text = new TextDecoder('windows-1252').decode(bytes);
  }
  // Old editors end a file with Control-Z.
  return text.endsWith('\x1a') ? text.slice(0, -1) : text;
}

export function readText(path: string, missing?: string, limit?: number): string {
  return decodeText(readBytes(path, missing, limit));
}
