import { closeSync, fsyncSync, mkdirSync, openSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { InputError, messageOf } from '../errors.js';

/** Writes a file whole or not at all: a reader sees the old one or the new one. */
export function writeWhole(path: string, contents: Uint8Array | string): void {
  const temporary = join(dirname(path), `.${basename(path).slice(0, 60)}.${process.pid}.tmp`);
  let opened = false;
  try {
    mkdirSync(dirname(path), { recursive: true });
    const file = openSync(temporary, 'w');
    opened = true;
    try {
      writeFileSync(file, contents);
      fsyncSync(file);
    } finally {
      closeSync(file);
    }
    renameSync(temporary, path);
  } catch (error) {
    if (opened) rmSync(temporary, { force: true });
    const cause = messageOf(error).split(',')[0];
    throw new InputError(`the file cannot be written (${cause}). Check the path, its permissions and the free space.`, {
      place: path,
    });
  }
}
