import type { Animation, Document } from '@gltf-transform/core';
import { massMean } from '../../base/geometry/points.js';
import { pathOf } from '../../model/animation/flight-path.js';
import { frameTimes } from '../../model/animation/frame-times.js';
import { driveRoot } from '../../model/animation/root-motion.js';
import type { ClipSpec } from '../../model/recipe/clips.js';
import { fromUnits, type Surface } from '../../model/surface/surface.js';
import { AnimationWriter, createAddedAnimation } from '../../model/writers/animation-writer.js';
import type { Cage } from '../../physics/cage/cage.js';

/** A keyed clip's `path` as an animation of the model's root. It carries the body, which does not feel it. */
export function flightOf(document: Document, surface: Surface, cage: Cage, clip: ClipSpec): Animation | undefined {
  if (!clip.path) return undefined;
  const centre = fromUnits(massMean(cage, cage.positions), surface.frame);
  const times = frameTimes(clip.duration);
  const animation = createAddedAnimation(document, clip.name);
  driveRoot(new AnimationWriter(document, animation), centre, times, times.map(pathOf(clip, centre)));
  return animation;
}
