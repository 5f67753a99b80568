// A character as a mass on springs in the space of its joints' own turns (Hahn et al. 2012, Rig-Space Physics).
import { vec3 } from 'gl-matrix';
import { identity, solveDefinite } from '../../../shared/algebra/matrix.js';
import { addScaled, dot, flatten, scaled } from '../../../shared/algebra/vector.js';
import type { Skeleton } from '../../../shared/format/dynamics.js';
import { JOINT_COORDINATES, type JointBasis } from '../../../shared/format/turns.js';
import { AFFINE, IDENTITY } from '../../../shared/rig/affine.js';
import { JointForces } from '../../../shared/rig/joint-forces.js';
import { jointsOfBones } from '../../../shared/rig/joint-map.js';
import { JointTree } from '../../../shared/rig/joint-tree.js';
import { range } from '../../base/collections.js';
import type { Anatomy, JointKind } from '../../physics/cage/anatomy.js';
import { type StretchedEdge, stretchRatesOf } from './skin-stretch.js';

/** One way in which a joint can move: a unit turn or shift, as `JOINT_COORDINATES` numbers. */
export interface Freedom {
  joint: number;
  way: number[];
}

export interface JointSprings {
  freedoms: Freedom[];
  /** The joints with one basis vector for each freedom, and no foot held. */
  turns: JointBasis;
  /** Square matrices on the freedoms. */
  mass: Float64Array;
  stiffness: Float64Array;
}

/**
 * How fast each kind of joint would swing what it carries, as a factor on the whole body's frequency. Those of the
 * root and the trunk are in proportion only: together they are scaled to give that frequency.
 */
const PACES: Partial<Record<JointKind, number>> = { root: 1.7, trunk: 1.5, limb: 1.35, hinge: 1.9, appendage: 1.15 };
const HIP_PACES = { level: 1.75, upright: 1.45 };
/** A lighter part of the trunk is faster, by this power of its share of the mass. */
const LIGHTNESS = -0.15;
/** A limb has little inertia about its own axis. It is as stiff there as if it had this share of its mean. */
const TWIST_STIFFNESS = 0.3;
/** Skin resists being stretched, so a body bends where that shows least. In size², for a strain of 1. */
const SKIN_STIFFNESS = 0.012;
/** The same at a planted leg's hip, where the knee's bend adds to the stretch. */
const HIP_SKIN_STIFFNESS = 0.15;

const unit = (axis: number) => range(JOINT_COORDINATES).map((i) => Number(i === axis));
const isTurn = ({ way }: Freedom) => way.slice(0, 3).some(Boolean);

function freedomsOf({ layout, kinds }: Anatomy): Freedom[] {
  return layout.joints.flatMap(({ hinge, limits }, joint) => {
    if (PACES[kinds[joint]] === undefined) return [];
    if (hinge) return [{ joint, way: [...hinge.axis, 0, 0, 0] }];
    return range(limits[1] > 0 ? 6 : 3).map((axis) => ({ joint, way: unit(axis) }));
  });
}

/** As `Turns.basis`, for vectors of amplitudes of the freedoms. */
export function jointBasisOf(jointCount: number, freedoms: Freedom[], vectors: Float64Array[]): Float64Array {
  const basis = new Float64Array(jointCount * JOINT_COORDINATES * vectors.length);
  for (const [i, { joint, way }] of freedoms.entries()) {
    for (const [row, share] of way.entries()) {
      for (const [k, vector] of vectors.entries())
        basis[(joint * JOINT_COORDINATES + row) * vectors.length + k] += share * vector[i];
    }
  }
  return basis;
}

/** For each bone: how its matrix changes with the `k`th basis vector, at rest and to first order. */
export function boneVelocities(skeleton: Skeleton, turns: JointBasis, k: number): Float64Array {
  const rank = turns.basis.length / (JOINT_COORDINATES * turns.joints.length);
  const fields: Float64Array[] = [];
  for (const [joint, { parent, pivot }] of turns.joints.entries()) {
    const [x, y, z, ...shift] = range(JOINT_COORDINATES).map(
      (row) => turns.basis[(joint * JOINT_COORDINATES + row) * rank + k],
    );
    const field = Float64Array.of(0, -z, y, 0, z, 0, -x, 0, -y, x, 0, 0);
    for (const i of range(3)) field[4 * i + 3] = shift[i] - dot(pivot, field.subarray(4 * i));
    fields.push(parent < 0 ? field : addScaled(field, fields[parent], 1));
  }
  return flatten(jointsOfBones(skeleton, turns).map((joint) => fields[joint] ?? new Float64Array(AFFINE)));
}

export const restBonesOf = ({ bones }: Skeleton) => flatten(bones.map(() => IDENTITY.slice()));

/** The force on each freedom when the whole body accelerates along an axis. */
export function shakenForce(
  skeleton: Skeleton,
  { turns, freedoms }: Pick<JointSprings, 'turns' | 'freedoms'>,
  axis: number,
) {
  const forces = new JointForces(skeleton, turns);
  forces.addInertia(restBonesOf(skeleton).map((_, i) => Number(i % AFFINE === 4 * axis + 3)));
  return forces.flush(restBonesOf(skeleton), new Float64Array(freedoms.length));
}

/** The square of the frequency with which it sways as a whole when shaken on the level, by Rayleigh's quotient. */
function swaySquared(skeleton: Skeleton, springs: JointSprings): number {
  const { mass, stiffness, freedoms } = springs;
  let [work, inertia] = [0, 0];
  for (const axis of [0, 2]) {
    const force = shakenForce(skeleton, springs, axis);
    const sway = solveDefinite(stiffness, force) ?? force;
    work += dot(sway, force);
    for (const [i, value] of mass.entries())
      inertia += value * sway[i % freedoms.length] * sway[Math.floor(i / freedoms.length)];
  }
  return work / inertia;
}

/** `frequency` is the whole body's, in rad/s. `factors` are those of the recipe's regions on each joint's stiffness. */
export function buildJointSprings(
  skeleton: Skeleton,
  anatomy: Anatomy,
  { frequency, factors, edges }: { frequency: number; factors: number[]; edges: StretchedEdge[] },
): JointSprings {
  const { layout, kinds } = anatomy;
  const freedoms = freedomsOf(anatomy);
  const count = freedoms.length;
  const units = range(count).map((i) => new Float64Array(count).with(i, 1));
  const turns = { ...layout, legs: [], arms: [], basis: new Float32Array(jointBasisOf(kinds.length, freedoms, units)) };
  const forces = new JointForces(skeleton, turns);
  const rest = restBonesOf(skeleton);
  const mass = flatten(
    range(count).map((i) => {
      forces.addInertia(scaled(boneVelocities(skeleton, turns, i), -1));
      return addScaled(forces.flush(rest, new Float64Array(count)), units[i], 1e-9);
    }),
  );

  const { subtrees } = new JointTree(layout);
  const jointOfBone = jointsOfBones(skeleton, layout);
  const carried = subtrees.map((below) =>
    jointOfBone.reduce((sum, joint, bone) => sum + (below.includes(joint) ? layout.moments[16 * bone + 15] : 0), 0),
  );
  // Springs in a row add their give, so each of a chain is as many times as stiff as the chain has joints.
  const linked = (joint: number) => kinds[layout.joints[joint].parent] === kinds[joint];
  const above = (joint: number): number => (linked(joint) ? 1 + above(layout.joints[joint].parent) : 0);
  const chainOf = (joint: number) =>
    1 + Math.max(...subtrees[joint].filter((below) => kinds[below] === kinds[joint]).map(above));
  const springOf = (joint: number) => {
    const own = range(count).filter((i) => freedoms[i].joint === joint && isTurn(freedoms[i]));
    const lightness = kinds[joint] === 'trunk' ? carried[joint] ** LIGHTNESS : 1;
    const rate = ((PACES[kinds[joint]] ?? 0) * lightness * frequency) ** 2 * chainOf(joint) ** 0.7;
    const mean = own.reduce((sum, i) => sum + mass[i * (count + 1)] / own.length, 0);
    const spring = new Float64Array(count * count);
    for (const i of own) {
      for (const j of own)
        spring[i * count + j] = rate * (mass[i * count + j] + (i === j && own.length > 1 ? TWIST_STIFFNESS * mean : 0));
    }
    const stretch = stretchRatesOf(edges, joint);
    for (const i of own)
      spring[i * (count + 1)] +=
        SKIN_STIFFNESS *
        frequency ** 2 *
        stretch.reduce((sum, rate, axis) => sum + (rate * freedoms[i].way[axis]) ** 2, 0);
    return spring;
  };

  // Legs carry the body at the hips, so a beast on four does not hinge about its hind pair. With none, the root is held.
  const support = new Float64Array(count * count);
  const addSupport = (rate: number) => {
    const row = forces.flush(rest, new Float64Array(count));
    for (let i = 0; i < support.length; i++) support[i] += rate * row[i % count] * row[Math.floor(i / count)];
  };
  const hips = layout.legs.length > 0 ? layout.legs.map(({ hip }) => hip) : [0];
  for (const { pivot, parent } of hips.map((hip) => layout.joints[hip])) {
    for (const axis of range(3)) {
      forces.add(layout.joints[Math.max(0, parent)].bone, Float64Array.from(unit(axis)), Float64Array.of(...pivot, 1));
      addSupport(((axis === 1 ? HIP_PACES.upright : HIP_PACES.level) * frequency) ** 2 / hips.length);
    }
  }

  // A planted leg turns against the body as its hip moves over its foot, and the skin there resists that too.
  for (const { hip, foot, ankle } of layout.legs) {
    const { pivot, parent } = layout.joints[hip];
    const span = vec3.subtract([0, 0, 0], pivot as vec3, ankle as vec3);
    for (const [axis, rate] of hip === foot ? [] : stretchRatesOf(edges, hip).entries()) {
      // That turn does the work of this force at the ankle, as the body carries it.
      const force = vec3.cross([0, 0, 0], unit(axis) as vec3, span);
      forces.add(
        layout.joints[parent].bone,
        scaled(Float64Array.from(force), 1 / vec3.squaredLength(span)),
        Float64Array.of(...ankle, 1),
      );
      addSupport(HIP_SKIN_STIFFNESS * (frequency * rate) ** 2);
    }
  }

  // The material is set by the body as a whole, with its limbs and appendages as good as rigid.
  const isBody = (joint: number) => kinds[joint] === 'root' || kinds[joint] === 'trunk';
  const springs = kinds.map((_, joint) => springOf(joint));
  const assemble = (factorOf: (joint: number) => number) =>
    springs.reduce(
      (sum: Float64Array, spring, joint) => addScaled(sum, spring, factorOf(joint)),
      addScaled(identity(count, 1e-9), support, factorOf(0)),
    );
  const isBodyFree = freedoms.some(({ joint }) => isBody(joint));
  const trial = assemble((joint) => (isBody(joint) ? 1 : 1e4));
  const scale = isBodyFree ? frequency ** 2 / swaySquared(skeleton, { freedoms, turns, mass, stiffness: trial }) : 1;
  return { freedoms, turns, mass, stiffness: assemble((joint) => factors[joint] * (isBody(joint) ? scale : 1)) };
}
