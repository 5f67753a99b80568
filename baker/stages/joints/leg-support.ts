// The springs by which a character's legs carry its body.
import { vec3 } from 'gl-matrix';
import { scaled } from '../../../shared/algebra/vector.js';
import { JointForces } from '../../../shared/rig/joint-forces.js';
import { range } from '../../base/collections.js';
import type { Anatomy } from '../../physics/cage/anatomy.js';
import { type JointSpace, restBonesOf, unitWay } from './freedoms.js';
import { type StretchedEdge, stretchRatesOf } from './skin-stretch.js';

/** How fast the body would bounce on its hips, as factors on its frequency. */
const HIP_PACES = { level: 1.75, upright: 1.45 };
/** How the skin at a planted leg's hip resists stretch, to which the knee's bend adds. In size², for a strain of 1. */
const HIP_SKIN_STIFFNESS = 0.15;

/** It resists the motion of a `point` that a `bone` carries, along a `direction` whose length is a factor on that. */
interface PointSpring {
  bone: number;
  point: number[];
  direction: Float64Array;
  stiffness: number;
}

/** Legs carry the body at the hips, so a beast on four does not hinge about its hind pair. With none, the root is held. */
function hipSprings({ layout: { joints, legs } }: Anatomy, frequency: number): PointSpring[] {
  const hips = legs.length > 0 ? legs.map(({ hip }) => joints[hip]) : [joints[0]];
  return hips.flatMap(({ pivot, parent }) =>
    range(3).map((axis) => ({
      bone: joints[Math.max(0, parent)].bone,
      point: pivot,
      direction: Float64Array.from(unitWay(axis)),
      stiffness: ((axis === 1 ? HIP_PACES.upright : HIP_PACES.level) * frequency) ** 2 / hips.length,
    })),
  );
}

/** A planted leg turns against the body as its hip moves over its foot, and the skin there resists that too. */
function hipSkinSprings({ layout }: Anatomy, frequency: number, edges: StretchedEdge[]): PointSpring[] {
  return layout.legs.flatMap(({ hip, foot, ankle }) => {
    if (hip === foot) return [];
    const { pivot, parent } = layout.joints[hip];
    const span = vec3.subtract([0, 0, 0], pivot as vec3, ankle as vec3);
    return stretchRatesOf(edges, hip).map((rate, axis) => {
      // That turn does the work of this force at the ankle, as the body carries it.
      const force = vec3.cross([0, 0, 0], unitWay(axis) as vec3, span);
      return {
        bone: layout.joints[parent].bone,
        point: ankle,
        direction: scaled(Float64Array.from(force), 1 / vec3.squaredLength(span)),
        stiffness: HIP_SKIN_STIFFNESS * (frequency * rate) ** 2,
      };
    });
  });
}

/** A stiffness matrix on the freedoms, for a body of unit mass. `frequency` is the whole body's, in rad/s. */
export function legSupportOf(
  { skeleton, turns, freedoms }: JointSpace,
  anatomy: Anatomy,
  frequency: number,
  edges: StretchedEdge[],
): Float64Array {
  const count = freedoms.length;
  const forces = new JointForces(skeleton, turns);
  const rest = restBonesOf(skeleton);
  const springs = [...hipSprings(anatomy, frequency), ...hipSkinSprings(anatomy, frequency, edges)];
  const support = new Float64Array(count * count);
  for (const { bone, point, direction, stiffness } of springs) {
    forces.add(bone, direction, Float64Array.of(...point, 1));
    const stretch = forces.flush(rest, new Float64Array(count));
    for (let i = 0; i < support.length; i++)
      support[i] += stiffness * stretch[i % count] * stretch[Math.floor(i / count)];
  }
  return support;
}
