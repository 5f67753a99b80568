import { existsSync, statSync } from 'node:fs';
import { resolve as absolute, join } from 'node:path';
import { InputError } from '../../base/errors.js';
import { FileLog } from '../../base/files/file-log.js';
import { gltfFilesMatching, isPattern } from '../../base/files/patterns.js';

/** The files that one path of `animations` stands for: itself, or the glTF files that it matches or holds. */
export function clipFilesAt(path: string): string[] {
  const isFolder = existsSync(path) && statSync(path).isDirectory();
  if (!isFolder && !isPattern(path)) return [path];
  const pattern = isFolder ? join(path, '**', '*') : path;
  // A file that appears later changes the bake, so the listing is noted as a file is.
  const log = FileLog.current;
  log?.probe(pattern);
  const files = gltfFilesMatching(pattern);
  if (log?.absolute.has(path)) for (const file of [pattern, ...files]) log.absolute.add(file);
  return files;
}

/** The files of a recipe's `animations`, in order and each once. The model is never one of them. */
export function findClipFiles(references: string[], resolve: (reference: string) => string, model: string): string[] {
  const files = references.flatMap((reference, i) => {
    const found = clipFilesAt(resolve(reference));
    if (found.length > 0) return found;
    throw new InputError(
      `"animations" finds no .glb or .gltf file at ${resolve(reference)}. Check the path, and convert any FBX to glTF first.`,
      { path: ['animations', i] },
    );
  });
  const distinct = new Map(files.map((file) => [absolute(file), file]));
  distinct.delete(absolute(model));
  return [...distinct.values()];
}
