import { range } from '../../../base/collections.js';
import { AuthoredMotion } from '../../../model/animation/authored.js';
import type { Source } from '../../read/result.js';

const MOST_POSES = 480;
const POSES_PER_CLIP = 24;

/** The bones' matrices at even times of each of the model's animations that the recipe plays. */
export interface ClipPoses {
  name: string;
  loop: boolean;
  poses: Float64Array[];
}

export function sampleClips({ surface, clips }: Source): ClipPoses[] {
  const authored = clips.filter(({ source }) => source);
  const count = Math.max(4, Math.min(POSES_PER_CLIP, Math.floor(MOST_POSES / authored.length)));
  return authored.flatMap(({ source, duration, loop }) => {
    const motion = new AuthoredMotion(surface, source);
    if (motion.tracks.length === 0) return [];
    const poses = range(count).map((n) => motion.poseAt((n * duration) / count).bones.slice());
    return [{ name: source?.getName() ?? '', loop, poses }];
  });
}
