import { mat4 } from 'gl-matrix';
import { range } from '../../baker/base/collections.js';
import { massMean, pointAt } from '../../baker/base/geometry/points.js';
import { AuthoredMotion } from '../../baker/model/animation/authored.js';
import { pathOf } from '../../baker/model/animation/flight-path.js';
import { frameTimes } from '../../baker/model/animation/frame-times.js';
import { SurfacePlayer } from '../../baker/model/animation/surface-player.js';
import type { ClipSpec } from '../../baker/model/recipe/clips.js';
import { restWeights } from '../../baker/model/surface/part.js';
import { fromUnits, type Surface, toUnits } from '../../baker/model/surface/surface.js';
import type { Cage } from '../../baker/physics/cage/cage.js';
import { flatten } from '../../shared/algebra/vector.js';
import { AFFINE, fromColumns } from '../../shared/rig/affine.js';
import type { MorphLayer, MotionView } from '../protocol/calls.js';

/** The morph targets that an animation changes. */
function layersOf(surface: Surface, motion: AuthoredMotion, times: number[]): MorphLayer[] {
  const player = new SurfacePlayer(surface);
  return surface.parts.flatMap((part) => {
    const rest = restWeights(part.node);
    const rows = times.map((time) => motion.weightsAt(part.node, time).map((weight, k) => weight - rest[k]));
    const used = range(rest.length).filter((k) => rows.some((row) => row[k] !== 0));
    const shapes = used.map((k) => new Float32Array(player.targetOf(part, k)));
    const weights = Float32Array.from(rows.flatMap((row) => used.map((k) => row[k])));
    return used.length > 0 ? [{ first: part.first, shapes, weights }] : [];
  });
}

/** The bones at a time, if they all follow a keyed clip's path. */
function flying({ frame, skeleton }: Surface, cage: Cage, clip: ClipSpec): (time: number) => Float64Array {
  const centre = massMean(cage, cage.positions);
  const path = pathOf(clip, fromUnits(centre, frame));
  return (time) => {
    const { position, turn } = path(time);
    const matrix = mat4.fromRotationTranslation(mat4.create(), turn, pointAt(toUnits(position, frame), 0));
    mat4.translate(matrix, matrix, [-centre[0], -centre[1], -centre[2]]);
    return flatten(skeleton.bones.map(() => fromColumns(matrix, new Float64Array(AFFINE))));
  };
}

/** What a clip's source does to the surface. Give the cage for a clip that may have a path. */
export function motionOf(surface: Surface, clip: ClipSpec, cage?: Cage): MotionView {
  const [motion, times] = [new AuthoredMotion(surface, clip.source), frameTimes(clip.duration)];
  const bonesAt = cage && clip.path ? flying(surface, cage, clip) : (time: number) => motion.poseAt(time).bones.slice();
  return {
    frames: times.length,
    layers: layersOf(surface, motion, times),
    bones: new Float32Array(flatten(times.map(bonesAt))),
  };
}
