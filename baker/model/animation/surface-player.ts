import { addScaled, difference } from '../../../shared/algebra/vector.js';
import { AFFINE, place, turn } from '../../../shared/rig/affine.js';
import { numbersOf } from '../surface/accessors.js';
import { restWeights } from '../surface/part.js';
import type { Part, Surface } from '../surface/surface.js';
import type { AuthoredMotion } from './authored.js';

/** Where a model's own morph targets and animations put its surface, in units of size. */
export class SurfacePlayer {
  private readonly targets = new Map<Part, Float64Array[]>();

  constructor(private readonly surface: Surface) {}

  /** One of a part's morph targets, in the scene at rest. */
  targetOf(part: Part, target: number): Float64Array {
    const known = this.targets.get(part) ?? [];
    this.targets.set(part, known);
    if (known[target]) return known[target];
    const local = numbersOf(part.primitive.listTargets()[target]?.getAttribute('POSITION'));
    known[target] = new Float64Array(3 * part.count);
    for (let at = 0; at < Math.min(local.length, 3 * part.count); at += 3) {
      for (let axis = 0; axis < 3; axis++)
        known[target][at + axis] =
          turn(part.toScene[at / 3], 0, axis, local[at], local[at + 1], local[at + 2]) / this.surface.frame.size;
    }
    return known[target];
  }

  /** What changing the weights of the morph targets by so much does. */
  morph(changesOf: (part: Part) => ArrayLike<number>): Float64Array {
    const moved = new Float64Array(this.surface.positions.length);
    for (const part of this.surface.parts) {
      const own = moved.subarray(3 * part.first, 3 * (part.first + part.count));
      for (const [k, change] of Array.from(changesOf(part)).entries())
        if (change) addScaled(own, this.targetOf(part, k), change);
    }
    return moved;
  }

  /** The positions at a time before skinning. */
  morphedAt(motion: AuthoredMotion, time: number): Float64Array {
    const moved = this.morph(({ node }) => difference(motion.weightsAt(node, time), restWeights(node)));
    return addScaled(moved, this.surface.positions, 1);
  }

  positionsAt(motion: AuthoredMotion, time: number): Float64Array {
    const morphed = this.morphedAt(motion, time);
    const { bones } = motion.poseAt(time);
    const positions = new Float64Array(morphed.length);
    for (let at = 0; at < morphed.length; at += 3) {
      for (const { bone, weight } of this.surface.skin[at / 3]) {
        for (let axis = 0; axis < 3; axis++)
          positions[at + axis] +=
            weight * place(bones, bone * AFFINE, axis, morphed[at], morphed[at + 1], morphed[at + 2]);
      }
    }
    return positions;
  }
}
