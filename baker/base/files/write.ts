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

/** What Windows says while a virus scanner, an indexer or a game has the file open. */
const HELD = ['EPERM', 'EACCES', 'EBUSY'];
/** Milliseconds between tries: about five seconds in all. */
const PAUSES = [10, 20, 40, 80, 150, 300, 400, 500, 500, 1000, 1000, 1000];

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

function sleep(milliseconds: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
}

/** On any system, since a Windows drive may be shared with it. */
function renameWhenFree(from: string, to: string): void {
  for (let tries = 0; ; tries++) {
    try {
      renameSync(from, to);
      return;
    } catch (error) {
      if (tries === PAUSES.length || !HELD.includes((error as NodeJS.ErrnoException).code ?? '')) throw error;
      sleep(PAUSES[tries]);
    }
  }
}

/** A temporary file may be held too. A later sweep then takes it. */
function removeIfFree(path: string): void {
  try {
    rmSync(path, { force: true });
  } catch {
    // It must not hide the outcome of the write.
  }
}

/** Removes what a process that was killed while writing left in a folder. */
function sweep(folder: string): void {
  for (const name of readdirSync(folder)) {
    const pid = /^\.supple-(\d+)-[\w-]+\.tmp$/.exec(name)?.[1];
    if (pid && !isRunning(Number(pid))) removeIfFree(join(folder, name));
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
    renameWhenFree(temporary, path);
  } catch (error) {
    if (opened) removeIfFree(temporary);
    const cause = messageOf(error).split(',')[0];
    throw new InputError(
      `the file cannot be written (${cause}). Check the path, its permissions and the free space, and that no program holds it.`,
      {
        place: path,
      },
    );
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
