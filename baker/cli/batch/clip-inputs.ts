// Tells files of clips from models among the inputs of a batch.
import { resolve } from 'node:path';
import { stampOf } from '../../base/files/file-log.js';
import { clipFilesAt } from '../../model/clip-files/find-files.js';
import { peekGltf } from '../../model/readers/peek-gltf.js';

/** `--watch` asks several times a second. */
const answers = new Map<string, { stamp: string; isClipsOnly: boolean }>();

/** Whether it is glTF with animations and no mesh. One that cannot be read is not, so that its bake says why. */
export function holdsOnlyClips(path: string): boolean {
  if (!/\.gl(b|tf)$/i.test(path)) return false;
  const stamp = stampOf(path);
  const known = answers.get(path);
  if (known?.stamp === stamp) return known.isClipsOnly;
  let isClipsOnly = false;
  try {
    const { meshes = [], animations = [] } = peekGltf(path);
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
