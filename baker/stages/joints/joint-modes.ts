// The reduced basis of a character's joints, and its cubic force.
import { multiply, transpose } from '../../../shared/algebra/matrix.js';
import { formLength, pairIndex } from '../../../shared/algebra/strain-forms.js';
import { symmetricEigen } from '../../../shared/algebra/symmetric-eigen.js';
import { combine, dot, norm, scaled, unflatten } from '../../../shared/algebra/vector.js';
import { PROBE_INFLUENCES, type Probes } from '../../../shared/format/dynamics.js';
import { combineMany, dotProducts } from '../../../shared/kernels/dense-kernel.js';
import { JointForces } from '../../../shared/rig/joint-forces.js';
import { range } from '../../base/collections.js';
import { pointAt } from '../../base/geometry/points.js';
import type { Anatomy } from '../../physics/cage/anatomy.js';
import { jointBasisOf, restBonesOf, shakenForce, turnsOfJoint } from './freedoms.js';
import type { JointSprings } from './joint-springs.js';

export interface JointModes {
  /** In rad/s, ascending. */
  frequencies: number[];
  /** As `Turns.basis`. */
  basis: Float64Array;
  /** For each mode: the share of its energy that is in appendages. */
  appendageShares: number[];
  /** Strains with no linear term; see `strain-forms.ts`. */
  hardening: Float64Array[];
}

/** Shaking the body along an axis counts as this share of all pushes. */
const SHAKE_WEIGHT = 0.1;
/** A joint's spring is twice as stiff at this many times its limit. */
const HARDENING = 1;
/** Joints with a hardening strain of their own. The others share the last. */
const HARDENED_JOINTS = 12;

/**
 * The directions that hold most of the energy of pushes at the probes, in some poses. Each push counts the same, so the
 * basis serves a hand as well as the chest. They are orthonormal in energy.
 */
function principalPushes(springs: JointSprings, probes: Probes, poses: Float64Array[], rank: number) {
  const count = springs.freedoms.length;
  const { values, vectors } = symmetricEigen(springs.stiffness, count);
  const whitened = vectors.map((vector, i) => scaled(vector, 1 / Math.sqrt(values[i])));
  const forces = new JointForces(springs.skeleton, springs.turns);
  const pushes = poses.flatMap((bones) =>
    range(probes.positions.length).map((row) => {
      const probe = Math.floor(row / 3);
      const place = Float64Array.of(...pointAt(probes.positions, probe), 1);
      for (let i = probe * PROBE_INFLUENCES; i < (probe + 1) * PROBE_INFLUENCES; i++)
        forces.add(probes.bones[i], new Float64Array(3).with(row % 3, probes.weights[i]), place);
      return forces.flush(bones, new Float64Array(count));
    }),
  );
  const shakes = range(3).map((axis) => shakenForce(springs, axis));
  const samples = unflatten(dotProducts([...pushes, ...shakes], whitened), count);
  const table = new Float64Array(samples.length * count);
  for (const [n, sample] of samples.entries()) {
    const weight = n < pushes.length ? 1 : Math.sqrt(SHAKE_WEIGHT * pushes.length);
    table.set(scaled(sample, weight / (norm(sample) || 1)), n * count);
  }
  const columns = unflatten(transpose(table, samples.length), samples.length);
  return combineMany(whitened, symmetricEigen(dotProducts(columns), count).vectors.reverse().slice(0, rank));
}

/** The springs stiffen as k θ + k θ³ / θ₀². That is the force of the strain √(k / 2) θ² / θ₀, which is quadratic in z. */
function hardeningOf(
  { layout }: Anatomy,
  { freedoms, stiffness }: JointSprings,
  modes: Float64Array[],
): Float64Array[] {
  const strains = layout.joints.flatMap(({ limits }, joint) => {
    const own = turnsOfJoint(freedoms, joint);
    const spring = Math.min(...own.map((i) => stiffness[i * (freedoms.length + 1)]));
    const form = new Float64Array(formLength(modes.length));
    for (const [a, first] of modes.entries()) {
      for (const [b, second] of modes.slice(0, a + 1).entries())
        for (const i of own)
          form[pairIndex(a, b)] += (Math.sqrt(2 * spring) * first[i] * second[i]) / (HARDENING * limits[0]);
    }
    return own.length > 0 ? [{ spring, form }] : [];
  });
  const forms = strains.sort((a, b) => b.spring - a.spring).map(({ form }) => form);
  const shared = forms.splice(Math.min(HARDENED_JOINTS, modes.length) - 1);
  if (shared.length === 0) return forms;
  const ones = shared.map(() => 1);
  return [...forms, combine(shared, ones)];
}

/** `poses` are the bones' matrices in some poses of the clips. There are fewer modes than `rank` if there are fewer freedoms. */
export function buildJointModes(
  anatomy: Anatomy,
  springs: JointSprings,
  { probes, poses, rank }: { probes: Probes; poses: Float64Array[]; rank: number },
): JointModes {
  const { skeleton, freedoms, mass, stiffness } = springs;
  const span = principalPushes(springs, probes, [restBonesOf(skeleton), ...poses], rank);
  // The span is orthonormal in energy, so the eigenvalues of its mass matrix are 1 / ω².
  const momenta = span.map((vector) => multiply(mass, vector, vector.length));
  const inertias = symmetricEigen(dotProducts(span, momenta), span.length);
  const frequencies = inertias.values.map((value) => 1 / Math.sqrt(value)).reverse();
  const modes = combineMany(span, inertias.vectors.reverse()).map((mode, k) => scaled(mode, frequencies[k]));
  const appendageShares = modes.map((mode, k) => {
    const own = mode.map((value, i) => (anatomy.kinds[freedoms[i].joint] === 'appendage' ? value : 0));
    return Math.min(1, dot(own, multiply(stiffness, own, own.length)) / frequencies[k] ** 2);
  });
  return {
    frequencies,
    basis: jointBasisOf(anatomy.kinds.length, freedoms, modes),
    appendageShares,
    hardening: hardeningOf(anatomy, springs, modes),
  };
}
