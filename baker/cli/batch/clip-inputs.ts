// Tells files of clips from models among the inputs of a batch.
import { closeSync, openSync, readFileSync, readSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { stampOf } from '../../base/files/file-log.js';
import { decodeText } from '../../base/files/read.js';
import { LIMITS } from '../../base/limits.js';
import { clipFilesAt } from '../../model/clip-files/find-files.js';

/** Bytes before a GLB's JSON. The last but four give its length. */
const GLB_HEADER = 20;

/** `--watch` asks several times a second. */
const answers = new Map<string, { stamp: string; isClipsOnly: boolean }>();

function jsonOf(path: string): { meshes?: unknown[]; animations?: unknown[] } {
  const { size } = statSync(path);
  if (size > LIMITS.fileBytes) return {};
  if (/\.gltf$/i.test(path)) return JSON.parse(decodeText(readFileSync(path)));
  const file = openSync(path, 'r');
  try {
    const header = Buffer.alloc(GLB_HEADER);
    readSync(file, header);
    const text = Buffer.alloc(Math.min(size, header.readUInt32LE(GLB_HEADER - 8)));
    readSync(file, text);
    return JSON.parse(text.toString());
  } finally {
    closeSync(file);
  }
}

/** Whether it is glTF with animations and no mesh. One that cannot be read is not, so that its bake says why. */
export function holdsOnlyClips(path: string): boolean {
  if (!/\.gl(b|tf)$/i.test(path)) return false;
  const stamp = stampOf(path);
  const known = answers.get(path);
  if (known?.stamp === stamp) return known.isClipsOnly;
  let isClipsOnly = false;
  try {
    const { meshes = [], animations = [] } = jsonOf(path);
    isClipsOnly = meshes.length === 0 && animations.length > 0;
  } catch {
    // It counts as a model.
  }
  answers.set(path, { stamp, isClipsOnly });
  return isClipsOnly;
}

/** The whole paths of the files that some paths of `animations` stand for. */
export function clipFilesOf(paths: string[]): string[] {
  return paths.flatMap((path) => clipFilesAt(path)).map((file) => resolve(file));
}
