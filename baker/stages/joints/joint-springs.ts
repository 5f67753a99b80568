// A character as a mass on springs in the space of its joints' own turns (Hahn et al. 2012, Rig-Space Physics).
import { identity, solveDefinite } from '../../../shared/algebra/matrix.js';
import { addScaled, dot } from '../../../shared/algebra/vector.js';
import type { Skeleton } from '../../../shared/format/dynamics.js';
import { jointsOfBones } from '../../../shared/rig/joint-map.js';
import { JointTree } from '../../../shared/rig/joint-tree.js';
import type { Anatomy, JointKind } from '../../physics/cage/anatomy.js';
import { buildJointSpace, type JointSpace, RIDGE, shakenForce, turnsOfJoint } from './freedoms.js';
import { legSupportOf } from './leg-support.js';
import { type StretchedEdge, stretchRatesOf } from './skin-stretch.js';

export interface JointSprings extends JointSpace {
  /** A square matrix on the freedoms. */
  stiffness: Float64Array;
}

interface SpringOptions {
  /** The whole body's, in rad/s. */
  frequency: number;
  /** For each joint: the factor that the recipe's regions put on its stiffness. */
  factors: number[];
  edges: StretchedEdge[];
}

/**
 * How fast each kind of joint would swing what it carries, as a factor on the whole body's frequency. Those of the
 * root and the trunk are in proportion only: together they are scaled to give that frequency.
 */
const PACES: Partial<Record<JointKind, number>> = { root: 1.7, trunk: 1.5, limb: 1.35, hinge: 1.9, appendage: 1.15 };
/** A lighter part of the trunk is faster, by this power of its share of the mass. */
const LIGHTNESS = -0.15;
/** Springs in a row add their give, so each of a chain is stiffer by this power of the chain's length. */
const CHAIN_POWER = 0.7;
/** A limb has little inertia about its own axis. It is as stiff there as if it had this share of its mean. */
const TWIST_STIFFNESS = 0.3;
/** Skin resists being stretched, so a body bends where that shows least. In size², for a strain of 1. */
const SKIN_STIFFNESS = 0.012;
/** A factor on a spring that makes its joint as good as rigid. */
const RIGID = 1e4;

/** For each joint: the mass of all that it moves. */
function carriedMassesOf(skeleton: Skeleton, { layout }: Anatomy): number[] {
  const jointOfBone = jointsOfBones(skeleton, layout);
  const massOf = (bone: number) => layout.moments[16 * bone + 15];
  return new JointTree(layout).subtrees.map((subtree) =>
    jointOfBone.reduce((sum, joint, bone) => sum + (subtree.includes(joint) ? massOf(bone) : 0), 0),
  );
}

/** For each joint: how many are in the longest chain of its own kind that passes through it. */
function chainLengthsOf({ layout, kinds }: Anatomy): number[] {
  const depthOf = (joint: number): number => {
    const { parent } = layout.joints[joint];
    return kinds[parent] === kinds[joint] ? 1 + depthOf(parent) : 1;
  };
  return new JointTree(layout).subtrees.map((subtree, joint) =>
    Math.max(...subtree.filter((below) => kinds[below] === kinds[joint]).map(depthOf)),
  );
}

/** One joint's stiffness matrix: its own inertia times the square of the frequency of its swing, and then its skin's. */
function springOf(
  { freedoms, mass }: JointSpace,
  joint: number,
  swingSquared: number,
  { frequency, edges }: SpringOptions,
): Float64Array {
  const count = freedoms.length;
  const own = turnsOfJoint(freedoms, joint);
  const meanInertia = own.reduce((sum, i) => sum + mass[i * count + i] / own.length, 0);
  const twistInertia = own.length > 1 ? TWIST_STIFFNESS * meanInertia : 0;
  const stretchRates = stretchRatesOf(edges, joint);

  const spring = new Float64Array(count * count);
  for (const i of own) {
    for (const j of own) spring[i * count + j] = swingSquared * (mass[i * count + j] + (i === j ? twistInertia : 0));
    const strainSquared = stretchRates.reduce((sum, rate, axis) => sum + (rate * freedoms[i].way[axis]) ** 2, 0);
    spring[i * count + i] += SKIN_STIFFNESS * frequency ** 2 * strainSquared;
  }
  return spring;
}

/** The square of the frequency with which it sways as a whole when shaken on the level, by Rayleigh's quotient. */
function swaySquared(space: JointSpace, stiffness: Float64Array): number {
  const count = space.freedoms.length;
  let work = 0;
  let inertia = 0;
  for (const axis of [0, 2]) {
    const force = shakenForce(space, axis);
    const sway = solveDefinite(stiffness, force) ?? force;
    work += dot(sway, force);
    for (const [i, value] of space.mass.entries()) inertia += value * sway[i % count] * sway[Math.floor(i / count)];
  }
  return work / inertia;
}

export function buildJointSprings(skeleton: Skeleton, anatomy: Anatomy, options: SpringOptions): JointSprings {
  const { kinds } = anatomy;
  const { frequency, factors, edges } = options;
  const space = buildJointSpace(skeleton, anatomy);
  const carried = carriedMassesOf(skeleton, anatomy);
  const chainLengths = chainLengthsOf(anatomy);
  const springs = kinds.map((kind, joint) => {
    const lightness = kind === 'trunk' ? (carried[joint] / carried[0]) ** LIGHTNESS : 1;
    const swing = (PACES[kind] ?? 0) * lightness * frequency;
    return springOf(space, joint, swing ** 2 * chainLengths[joint] ** CHAIN_POWER, options);
  });
  const support = legSupportOf(space, anatomy, frequency, edges);

  // The legs' support takes the root's factor.
  const assemble = (factorOf: (joint: number) => number) => {
    const sum = addScaled(identity(space.freedoms.length, RIDGE), support, carried[0] * factorOf(0));
    for (const [joint, spring] of springs.entries()) addScaled(sum, spring, factorOf(joint));
    return sum;
  };

  // The material is set by the body as a whole, with its limbs and appendages as good as rigid.
  const isBody = (joint: number) => kinds[joint] === 'root' || kinds[joint] === 'trunk';
  const bodyAlone = assemble((joint) => (isBody(joint) ? 1 : RIGID));
  const canSway = space.freedoms.some(({ joint }) => isBody(joint));
  const bodyScale = canSway ? frequency ** 2 / swaySquared(space, bodyAlone) : 1;
  return { ...space, stiffness: assemble((joint) => factors[joint] * (isBody(joint) ? bodyScale : 1)) };
}
