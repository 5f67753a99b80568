import { addScaled, difference } from '../../../../shared/algebra/vector.js';
import { AFFINE, determinant, invert, turn } from '../../../../shared/rig/affine.js';
import { atVertex, type Blend, interpolate } from '../../../base/geometry/blend.js';
import { pointAt } from '../../../base/geometry/points.js';
import { AuthoredMotion } from '../../../model/animation/authored.js';
import { SurfacePlayer } from '../../../model/animation/surface-player.js';
import type { ClipSpec } from '../../../model/recipe/clips.js';
import type { Part, Surface } from '../../../model/surface/surface.js';
import type { Sheet } from '../../../physics/cage/cage.js';
import type { ShellMeshes } from '../../read/result.js';
import type { Timeline } from '../motion/timeline.js';

/** Skinning that shrinks a volume to less than this cannot be undone, so the detail there is left out. */
const FLATTENED = 1e-3;

/** The coarse animation that a shell tracks, at any time of its run. Positions are in units of size. */
export class ShellGuide {
  /** Each vertex of the sheet as a blend of those that the guide had before it was subdivided. */
  readonly parents: Blend[] = [];
  private readonly motion: AuthoredMotion;
  private readonly player: SurfacePlayer;
  private readonly own: Blend[];
  /** How far the root motion of one lap goes. */
  private readonly travel: number[];

  constructor(
    private readonly surface: Surface,
    private readonly sheet: Sheet,
    parts: Part[],
    { refinements }: ShellMeshes,
    { source, duration, loop }: ClipSpec,
    private readonly timeline: Timeline,
  ) {
    this.motion = new AuthoredMotion(surface, source);
    this.player = new SurfacePlayer(surface);
    this.own = sheet.sources.map(atVertex);
    for (const { primitive, first } of parts) {
      for (const [i, { vertices, weights }] of refinements.get(primitive)?.entries() ?? [])
        this.parents[sheet.vertexOf[first + i]] ??= {
          vertices: Array.from(vertices, (vertex) => sheet.vertexOf[first + vertex]),
          weights,
        };
    }
    const moved = difference(this.player.positionsAt(this.motion, duration), this.player.positionsAt(this.motion, 0));
    this.travel = [0, 1, 2].map((axis) =>
      loop ? moved.reduce((sum, value, i) => sum + (i % 3 === axis ? value : 0), 0) / (moved.length / 3) : 0,
    );
  }

  /** The whole surface, and the sheet as the coarse guide has it. */
  at(time: number): { surface: Float64Array; sheet: Float64Array } {
    const { time: own, laps } = this.timeline.wrap(time);
    const surface = this.player.positionsAt(this.motion, own).map((value, i) => value + laps * this.travel[i % 3]);
    return { surface, sheet: interpolate(this.parents, interpolate(this.own, surface)) };
  }

  /** A bone's map from rest to its pose. */
  boneAt(bone: number, time: number): Float64Array {
    const { time: own, laps } = this.timeline.wrap(time);
    const matrix = this.motion.poseAt(own).bones.slice(bone * AFFINE, (bone + 1) * AFFINE);
    return matrix.map((value, i) => (i % 4 === 3 ? value + laps * this.travel[i >> 2] : value));
  }

  /** The displacement that, before skinning, puts the sheet at some positions. */
  unskin(positions: Float64Array, time: number): Float64Array {
    const { time: own } = this.timeline.wrap(time);
    const detail = difference(positions, interpolate(this.own, this.at(time).surface));
    const result = difference(interpolate(this.own, this.player.morphedAt(this.motion, own)), this.sheet.positions);
    const { bones } = this.motion.poseAt(own);
    const [matrix, inverse] = [new Float64Array(AFFINE), new Float64Array(AFFINE)];
    for (const [vertex, source] of this.sheet.sources.entries()) {
      matrix.fill(0);
      for (const { bone, weight } of this.surface.skin[source])
        addScaled(matrix, bones.subarray(bone * AFFINE), weight);
      if (!(Math.abs(determinant(matrix, 0)) > FLATTENED)) continue;
      invert(matrix, 0, inverse, 0);
      for (let axis = 0; axis < 3; axis++)
        result[3 * vertex + axis] += turn(inverse, 0, axis, ...pointAt(detail, vertex));
    }
    return result;
  }
}
