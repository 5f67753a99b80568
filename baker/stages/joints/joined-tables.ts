// The tables of a body whose basis has both modes of the joints and modes of the flesh.
import { combine, flatten } from '../../../shared/algebra/vector.js';
import type { Turns } from '../../../shared/format/turns.js';
import { AFFINE, place } from '../../../shared/rig/affine.js';
import { longestVector } from '../../../shared/rig/probe-skin.js';
import { pointAt } from '../../base/geometry/points.js';
import type { Surface } from '../../model/surface/surface.js';
import type { Caged } from '../../physics/cage/caged.js';
import { quarticOfForms } from '../../physics/reduced/coefficients.js';
import { chooseProbes } from '../../physics/reduced/probes.js';
import { buildRig } from '../../physics/reduced/rig-tables.js';
import type { Reduced } from '../basis/result.js';
import type { Cubic } from '../cubic/result.js';
import { carriedPointsOf } from './flesh-on-bones.js';
import { boneVelocities } from './freedoms.js';
import { joinColumns, joinForms, type ModeSource } from './joint-body.js';
import type { JointModes } from './joint-modes.js';
import type { CarriedPoints, Remainder } from './remainder.js';

interface BodyParts {
  order: ModeSource[];
  turns: Turns;
  flesh?: Reduced;
  /** What the turns do not show of the flesh. */
  remainder?: Remainder;
}

const NO_REMAINDER: Remainder = { shapes: [], mix: [], keyError: 0 };

/** How skinned points move for some change of the bones' matrices. */
function displacementOf({ positions, skin }: CarriedPoints, changes: Float64Array): Float64Array {
  const moved = new Float64Array(positions.length);
  for (const [point, influences] of skin.entries()) {
    const [x, y, z] = pointAt(positions, point);
    for (const { bone, weight } of influences)
      for (let axis = 0; axis < 3; axis++)
        moved[3 * point + axis] += weight * place(changes, bone * AFFINE, axis, x, y, z);
  }
  return moved;
}

/** Each mode's vector at the surface and at the cage. That of a joints' mode is its motion to first order. */
function vectorsOf(surface: Surface, { cage }: Caged, { order, turns, flesh }: BodyParts) {
  const visibleLength = surface.positions.length;
  const points = carriedPointsOf(surface, cage, false);
  return order.map((mode, k) => {
    if (flesh && mode.flesh >= 0) {
      const { visibleBasis, basis } = flesh;
      return {
        visible: visibleBasis[mode.flesh],
        cage: basis.vectors[mode.flesh],
        weighted: basis.weighted[mode.flesh],
      };
    }
    const moved = displacementOf(points, boneVelocities(surface.skeleton, turns, k));
    return {
      visible: new Float32Array(moved.subarray(0, visibleLength)),
      cage: moved.slice(visibleLength),
      weighted: new Float64Array(cage.positions.length),
    };
  });
}

/** `mix` is [target][mode]. `morphed` is what the targets show of each mode, and is empty if there are none. */
function morphsOf(order: ModeSource[], { shapes, mix: fleshMix }: Remainder) {
  if (shapes.length === 0) return { mix: new Float32Array(), morphed: [] };
  const mix = joinColumns(order, shapes.length, flatten(fleshMix));
  const weightsOf = (k: number) => shapes.map((_, target) => mix[target * order.length + k]);
  return { mix, morphed: order.map((_, k) => combine(shapes, weightsOf(k))) };
}

export function joinReduced(surface: Surface, caged: Caged, parts: BodyParts): Reduced {
  const { order, turns, remainder = NO_REMAINDER } = parts;
  const atSurface = (vector: Float64Array) => new Float32Array(vector.subarray(0, surface.positions.length));
  const atCage = (vector: Float64Array) => vector.subarray(surface.positions.length);
  const vectors = vectorsOf(surface, caged, parts);
  const visibleBasis = vectors.map(({ visible }) => visible);
  const { mix, morphed } = morphsOf(order, remainder);

  // The turns move the bones, so the rig has no joint offsets, and its own tables serve only the morph targets.
  const unjointed = { ...caged.cage, joints: [] };
  const rig = buildRig(surface.skeleton, unjointed, caged.body.masses, morphed.map(atCage), new Set());
  return {
    basis: {
      frequencies: Float64Array.from(order, ({ frequency }) => frequency),
      vectors: vectors.map(({ cage }) => cage),
      weighted: vectors.map(({ weighted }) => weighted),
      ofJoints: order.map(({ joints }) => joints >= 0),
    },
    visibleBasis,
    reach: Float32Array.from(visibleBasis, (vector) => Math.max(0.1, longestVector(vector))),
    probes: chooseProbes(surface, visibleBasis, morphed.map(atSurface)),
    rig: { ...rig, turns },
    targets: { shapes: remainder.shapes.map(atSurface), mix, keyError: remainder.keyError },
  };
}

export function joinCubic({ damping }: Caged, order: ModeSource[], flesh?: Cubic, modes?: JointModes): Cubic {
  const frequencies = Float64Array.from(order, ({ frequency }) => frequency);
  const forms = joinForms(order, flesh, modes);
  const quartic = quarticOfForms(forms, new Float32Array(frequencies));
  const withoutFlesh = { prestressed: false, energyError: 0, forceError: 0, exactQuartic: quartic, samples: [] };
  return { ...withoutFlesh, ...flesh, forms, equation: { quartic, damping, frequencies } };
}
