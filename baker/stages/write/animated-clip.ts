import type { Animation } from '@gltf-transform/core';
import { clamp, combine } from '../../../shared/algebra/vector.js';
import { range } from '../../base/collections.js';
import type { AuthoredMotion } from '../../model/animation/authored.js';

export interface AnimatedClip {
  name: string;
  duration: number;
  /** The model's animation that it plays. */
  source?: Animation;
  motion: AuthoredMotion;
  /** z at evenly spaced frames. None for an animation that is not baked. */
  positions?: Float64Array[];
  /** See `PlannedClip`. */
  allowed?: Uint8Array;
}

export function frameTimesOf({ duration, positions = [] }: AnimatedClip): number[] {
  const steps = Math.max(1, positions.length - 1);
  return range(steps + 1).map((frame) => (frame * duration) / steps);
}

export function positionAt({ duration, positions }: AnimatedClip, time: number, rank: number): Float64Array {
  if (!positions) return new Float64Array(rank);
  const exact = duration > 0 ? clamp(time / duration, 0, 1) * (positions.length - 1) : 0;
  const frame = Math.min(Math.floor(exact), positions.length - 2);
  return combine([positions[frame], positions[frame + 1]], [frame + 1 - exact, exact - frame]);
}
