import { randomUUID } from 'node:crypto';
import {
  closeSync,
  fsyncSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { InputError, messageOf } from '../errors.js';

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

/** Removes what a process that was killed while writing left in a folder. */
function sweep(folder: string): void {
  for (const name of readdirSync(folder)) {
    const pid = /^\.supple-(\d+)-[\w-]+\.tmp$/.exec(name)?.[1];
    if (pid && !isRunning(Number(pid))) rmSync(join(folder, name), { force: true });
  }
}

/** Writes a file whole or not at all: a reader sees the old one or the new one. `durable` waits for the disk. */
export function writeWhole(path: string, contents: Uint8Array | string, durable = true): void {
  const temporary = join(dirname(path), `.supple-${process.pid}-${randomUUID()}.tmp`);
  let opened = false;
  try {
    mkdirSync(dirname(path), { recursive: true });
    if (durable) sweep(dirname(path));
    const file = openSync(temporary, 'w');
    opened = true;
    try {
      writeFileSync(file, contents);
      if (durable) fsyncSync(file);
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

/** Leaves a file that is already right as it is, so that whatever watches it stays quiet. */
export function writeIfChanged(path: string, contents: Uint8Array): void {
  try {
    if (readFileSync(path).equals(contents)) return;
  } catch {
    // Whatever keeps it from being read, writing will say.
  }
  writeWhole(path, contents);
}
