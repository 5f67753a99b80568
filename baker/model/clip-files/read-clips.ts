import type { Cache } from '../../base/cache/cache.js';
import { blamingModel } from '../../base/errors.js';
import { FileLog } from '../../base/files/file-log.js';
import { readBytes } from '../../base/files/read.js';
import { readModel } from '../readers/model.js';
import { saysNothing } from './clip-names.js';
import { checkFit, matchBones, unmatchedBones } from './match-bones.js';
import { pairRigs } from './pairing.js';
import { retarget } from './retarget.js';
import { type Rig, rigOf } from './rig.js';
import { isStill, type RigClip, rigClipOf } from './rig-clip.js';

/** What one file gives a model. */
export interface FileClips {
  /** On the model's nodes. */
  clips: RigClip[];
  /** The bones that the clips move and the model lacks. */
  unmatched: string[];
  /** The model's bones that the file lacks. */
  absent: string[];
}

/** An FBX export often has an unnamed take of the rest pose beside its clip. */
function withoutEmptyTakes(clips: RigClip[]): RigClip[] {
  const driving = clips.filter(({ tracks }) => tracks.size > 0);
  const meant = driving.filter((clip) => !(saysNothing(clip.name) && isStill(clip)));
  return meant.length > 0 ? meant : driving;
}

async function fitFile(path: string, model: Rig): Promise<FileClips> {
  const { document } = await readModel(path);
  return blamingModel(path, () => {
    const { rig: file, nodes } = rigOf(document);
    const animations = document.getRoot().listAnimations();
    const clips = withoutEmptyTakes(animations.map((animation) => rigClipOf(animation, nodes)));
    if (clips.length === 0) return { clips, unmatched: [], absent: [] };
    const matches = matchBones(model, file, clips);
    for (const clip of clips) checkFit(model, file, clip, matches);
    return {
      clips: retarget(pairRigs(model, file, clips, matches)).filter(({ tracks }) => tracks.size > 0),
      unmatched: unmatchedBones(file, clips, matches),
      absent: model.flatMap(({ name, isBone }, node) => (isBone && !matches.has(node) ? [name] : [])),
    };
  });
}

/** Reads a file's clips and fits them to a rig. `rigKey` stands for that rig in the cache. */
export async function readClips(path: string, model: Rig, rigKey: string, cache: Cache): Promise<FileClips> {
  const key = cache.keyOf('clips', [rigKey, readBytes(path, 'Check "animations".')]);
  const kept = cache.get<FileClips>(key);
  if (kept) return kept;
  const [outer, log] = [FileLog.current, new FileLog()];
  if (outer?.absolute.has(path)) log.absolute.add(path);
  const fitted = await log.during(() => fitFile(path, model)).finally(() => outer?.include(log));
  // The key knows nothing of the buffers that a .gltf has beside it.
  return log.uses.size === 1 ? cache.set(key, fitted) : fitted;
}
