import { basename, extname } from 'node:path';
import { quote } from '../../base/wording.js';

/** What exporters call a take that nobody named: `mixamo.com`, `Take 001`, `ArmatureAction.002`, `Layer0`. */
const UNNAMED =
  /^(mixamo ?com|(unreal|default) ?take|take|(base ?|anim ?)?layer|(armature ?|key ?)?action|armature|anim(ation)?( ?(stack|clip|base ?layer))?|clip|scene|timeline|motion|default|untitled|unnamed|no ?name|root|nla ?track|cinema ?d ?main|all animations)?$/;

/** Exporters join an object, a take and a layer by `|`. The first of several is the object. */
export function saysNothing(name: string): boolean {
  const parts = name.split('|');
  return parts.slice(parts.length > 1 ? 1 : 0).every((part) => {
    const words = part.toLowerCase().match(/\p{L}+/gu) ?? [];
    return UNNAMED.test(words.join(' '));
  });
}

export interface NamedFile {
  path: string;
  names: string[];
}

/**
 * Distinct names for the clips of some files. A clip takes its file's name if its own says nothing, or if it is the
 * file's only clip and another has its name too. `taken` are the names of the model's own.
 */
export function nameClips(files: NamedFile[], taken: string[], warn: (message: string) => void): string[][] {
  const all = [...taken, ...files.flatMap(({ names }) => names)];
  const isShared = (name: string) => all.indexOf(name) !== all.lastIndexOf(name);
  const used = new Set(taken);
  return files.map(({ path, names }) =>
    names.map((own) => {
      const isFileNamed = saysNothing(own) || (names.length === 1 && isShared(own));
      const stem = isFileNamed ? basename(path, extname(path)).normalize('NFC') : own;
      let name = stem;
      for (let copy = 2; used.has(name); copy++) name = `${stem} (${copy})`;
      used.add(name);
      if (name !== stem)
        warn(`there is a clip ${quote(stem)} already, so that of ${basename(path)} is ${quote(name)}.`);
      return name;
    }),
  );
}
