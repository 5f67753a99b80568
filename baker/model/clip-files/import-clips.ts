import { basename } from 'node:path';
import type { Cache } from '../../base/cache/cache.js';
import { blamingModel, InputError } from '../../base/errors.js';
import { checkLimit, LIMITS } from '../../base/limits.js';
import { listed, quote } from '../../base/wording.js';
import type { SourceModel } from '../readers/model.js';
import { addClips } from './add-clips.js';
import { nameClips } from './clip-names.js';
import { type FileClips, readClips } from './read-clips.js';
import { rigOf } from './rig.js';
import { endOf, rigClipOf } from './rig-clip.js';

type ClipFile = FileClips & { path: string };

/** Files of one library miss the same bones, and share a line. */
function reportMisses(files: ClipFile[], warn: (message: string) => void): void {
  const lines = new Map<string, string[]>();
  for (const { path, clips, unmatched, absent } of files) {
    const found = [
      clips.length === 0 && 'no animation moves anything that the model has.',
      unmatched.length > 0 && `the model has no match for the bones ${listed(unmatched.map(quote))}.`,
      absent.length > 0 &&
        `there is no match for the model's bones ${listed(absent.map(quote))}, which follow their parents.`,
    ];
    for (const line of found) if (line) lines.set(line, [...(lines.get(line) ?? []), basename(path)]);
  }
  for (const [line, names] of lines) warn(`in ${listed(names)}, ${line}`);
}

/** Adds the clips of other files to the model's own animations. */
export async function importClips(
  { document, path: modelPath }: SourceModel,
  paths: string[],
  cache: Cache,
  warn: (message: string) => void,
): Promise<void> {
  const { rig, nodes } = blamingModel(modelPath, () => rigOf(document));
  const rigKey = cache.keyOf('rig', rig);
  const files: ClipFile[] = [];
  let seconds = 0;
  for (const path of paths) {
    const file = { ...(await readClips(path, rig, rigKey, cache)), path };
    files.push(file);
    seconds += file.clips.reduce((sum, clip) => sum + endOf(clip), 0);
    checkLimit(seconds, LIMITS.totalSeconds, 'seconds of clips', 'Name fewer files in "animations".', path);
  }
  const imported = files.flatMap(({ clips }) => clips);
  if (imported.length === 0)
    throw new InputError('this file has no animation that moves the model. Export it again with its clips.', {
      place: paths[0],
    });
  reportMisses(files, warn);

  const animations = document.getRoot().listAnimations();
  const own = blamingModel(modelPath, () => animations.map((animation) => rigClipOf(animation, nodes)));
  const names = nameClips(
    files.map(({ path, clips }) => ({ path, names: clips.map(({ name }) => name) })),
    own.map(({ name }) => name),
    warn,
  ).flat();
  const named = imported.map((clip, i) => ({ ...clip, name: names[i] }));
  addClips(document, { rig, nodes }, own, named);
}
