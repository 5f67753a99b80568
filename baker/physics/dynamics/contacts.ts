import { vec3 } from 'gl-matrix';
import { added, clamp, maxAbs } from '../../../shared/algebra/vector.js';
import { type Blend, interpolate } from '../../base/geometry/blend.js';
import { type Point3, pointAt } from '../../base/geometry/points.js';
import { type BlockMatrix, blockAt } from '../../base/sparse/block-matrix.js';
import type { ElasticBody } from '../elastic/body.js';
import type { Obstacle } from './colliders.js';

/**
 * Of each point, for a body of unit mass and size. Many points of a solid share an element, and stiff springs on them
 * let go and catch again without end; so they start soft, and are stiffened until none sinks in by much over `SINK`.
 */
const [SOFTEST, STIFFEST] = [300, 2e4];
const SINK = 1e-3;
/** In units of size: friction is a spring for slips under this in one step. */
const STICKING = 1e-5;

interface Touch {
  point: number;
  /** Numbers the point and the obstacle together: a point in a corner has a pressure and a friction at each side. */
  pair: number;
  depth: number;
  normal: Point3;
}

/** Stiff springs that keep points of a body out of obstacles, with Coulomb friction. They are part of the implicit step. */
export class ObstacleContacts {
  /** The body's pattern must couple the vertices of each point. */
  constructor(
    private readonly body: ElasticBody,
    private readonly points: Blend[],
    public obstacles: Obstacle[],
    private readonly friction: number,
  ) {}

  /** The contacts of one step from `start`. `pressures` are the last step's, by which friction is bounded. */
  begin(start: Float64Array, pressures: Float64Array | undefined) {
    const from = this.placesAt(start);
    let wanted = this.body.thickness ? STIFFEST : clamp(maxAbs(pressures ?? []) / SINK, SOFTEST, STIFFEST);
    let spring = wanted;
    /** The pairs that the last stiffness had, each with the spring that stands for its friction. */
    const drags = new Map<number, number>();
    return {
      /** Without a stiffness, friction stays as the last one had it. */
      add: (displacement: Float64Array, force: Float64Array, stiffness: BlockMatrix | undefined) => {
        const places = this.placesAt(displacement);
        if (stiffness) drags.clear();
        spring = wanted;
        for (const touch of this.touchesAt(places)) {
          const { point, pair, normal } = touch;
          const slip = vec3.subtract([0, 0, 0], pointAt(places, point), pointAt(from, point)) as Point3;
          vec3.scaleAndAdd(slip, slip, normal, -vec3.dot(slip, normal));
          if (stiffness)
            drags.set(pair, (this.friction * (pressures?.[pair] ?? 0)) / Math.max(STICKING, vec3.length(slip)));
          const drag = drags.get(pair);
          if (drag !== undefined) this.addTouch(touch, slip, { spring, drag }, force, stiffness);
        }
      },
      /** Whether the stiffness is needed anew: a point has gone in that it lacks, or one has gone too deep. */
      hasChanged: (displacement: Float64Array) => {
        const touches = this.touchesAt(this.placesAt(displacement));
        const deepest = touches.reduce((most, { pair, depth }) => Math.max(most, drags.has(pair) ? depth : 0), 0);
        const isTooSoft = deepest > 2 * SINK && spring < STIFFEST;
        if (isTooSoft) wanted = Math.min(STIFFEST, (spring * deepest) / SINK);
        return isTooSoft || touches.some(({ pair, depth }) => !drags.has(pair) && depth > 10 * STICKING);
      },
      pressures: (displacement: Float64Array) => {
        const all = new Float64Array(this.points.length * this.obstacles.length);
        for (const { pair, depth } of this.touchesAt(this.placesAt(displacement)))
          if (drags.has(pair)) all[pair] = spring * depth;
        return all;
      },
    };
  }

  private placesAt(displacement: Float64Array): Float64Array {
    return interpolate(this.points, added(displacement, this.body.positions));
  }

  private touchesAt(places: Float64Array): Touch[] {
    const touches: Touch[] = [];
    const normal: Point3 = [0, 0, 0];
    for (let point = 0; point < this.points.length; point++) {
      for (let i = 0; i < this.obstacles.length; i++) {
        const depth = this.obstacles[i](pointAt(places, point), normal);
        if (depth > 0) touches.push({ point, pair: point * this.obstacles.length + i, depth, normal: [...normal] });
      }
    }
    return touches;
  }

  private addTouch(
    { point, depth, normal }: Touch,
    slip: Point3,
    { spring, drag }: { spring: number; drag: number },
    force: Float64Array,
    stiffness?: BlockMatrix,
  ) {
    const { vertices, weights } = this.points[point];
    const { pinned } = this.body;
    for (let a = 0; a < vertices.length; a++) {
      if (pinned[vertices[a]]) continue;
      for (let i = 0; i < 3; i++)
        force[3 * vertices[a] + i] += weights[a] * (drag * slip[i] - spring * depth * normal[i]);
      for (let b = 0; stiffness && b < vertices.length; b++) {
        if (pinned[vertices[b]]) continue;
        const at = 9 * blockAt(stiffness.pattern, vertices[a], vertices[b]);
        for (let i = 0; i < 3; i++) {
          for (let j = 0; j < 3; j++)
            stiffness.values[at + 3 * i + j] +=
              weights[a] * weights[b] * ((spring - drag) * normal[i] * normal[j] + (i === j ? drag : 0));
        }
      }
    }
  }
}
