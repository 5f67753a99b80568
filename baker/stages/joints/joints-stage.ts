import { combine, flatten } from '../../../shared/algebra/vector.js';
import { JOINT_COORDINATES, type Turns } from '../../../shared/format/turns.js';
import { numericalDamping } from '../../../shared/newmark.js';
import { AFFINE, place } from '../../../shared/rig/affine.js';
import { jointsOfBones } from '../../../shared/rig/joint-map.js';
import { longestVector } from '../../../shared/rig/probe-skin.js';
import { range } from '../../base/collections.js';
import { pointAt } from '../../base/geometry/points.js';
import { LIMITS } from '../../base/limits.js';
import { AuthoredMotion } from '../../model/animation/authored.js';
import type { Anatomy } from '../../physics/cage/anatomy.js';
import { type Caged, movesByJoints } from '../../physics/cage/caged.js';
import { CHARACTER_HZ, PRESETS } from '../../physics/elastic/material.js';
import { DEFAULT_RANK, project } from '../../physics/reduced/basis.js';
import { quarticOfForms } from '../../physics/reduced/coefficients.js';
import { chooseProbes } from '../../physics/reduced/probes.js';
import { buildRig } from '../../physics/reduced/rig-tables.js';
import type { StageContext } from '../../physics/stage-context.js';
import type { Posed } from '../poses/result.js';
import type { Source } from '../read/result.js';
import { carriedPointsOf, fitFleshToBones } from './flesh-on-bones.js';
import { joinColumns, joinForms, type ModeSource, orderModes } from './joint-body.js';
import { buildJointModes, type JointModes } from './joint-modes.js';
import { boneVelocities, buildJointSprings } from './joint-springs.js';
import { chooseSamples } from './regression.js';
import type { CarriedPoints } from './remainder.js';
import type { Jointed } from './result.js';
import { chooseGauges, findStretchedEdges, type StretchedEdge, withSkinPlay } from './skin-stretch.js';

/** The joints keep this many modes however many the flesh needs, unless the recipe gives a rank. */
const FEWEST_JOINT_MODES = 18;
/** Poses of the clips that the joints' basis is chosen for, beside the rest pose. */
const POSES = 5;
/** Appendages and loose flesh have this share of the damping ratio, so that they swing on. */
const LOOSE_DAMPING = 0.36;
/** Stands for no limit on a joint. A cage limits itself, and its keys have to be shown. */
const UNLIMITED = 10;

/** The mean factor of the recipe's regions over each joint's flesh. */
function regionFactorsOf({ surface }: Source, { cage, regions }: Caged, { layout }: Anatomy): number[] {
  const jointOfBone = jointsOfBones(surface.skeleton, layout);
  const sums = layout.joints.map(() => ({ logarithm: 0, mass: 0 }));
  for (const [vertex, shares] of cage.boneShares.entries()) {
    for (const [bone, share] of shares) {
      const sum = sums[jointOfBone[bone]];
      if (!sum) continue;
      sum.logarithm += share * cage.masses[vertex] * regions[vertex];
      sum.mass += share * cage.masses[vertex];
    }
  }
  return sums.map(({ logarithm, mass }) => Math.exp(logarithm / (mass || 1)));
}

function jointModesOf(
  source: Source,
  caged: Caged,
  anatomy: Anatomy,
  edges: StretchedEdge[],
  rank: number,
): JointModes {
  const { surface, clips } = source;
  const frequency = 2 * Math.PI * (caged.material.frequency ?? CHARACTER_HZ);
  const springs = buildJointSprings(surface.skeleton, anatomy, {
    frequency,
    factors: regionFactorsOf(source, caged, anatomy),
    edges,
  });
  const authored = clips.filter((clip) => clip.source);
  const poses = range(authored.length > 0 ? POSES : 0).map((n) => {
    const { source: animation, duration } = authored[Math.floor((n * authored.length) / POSES)];
    return new AuthoredMotion(surface, animation).poseAt(((n + 0.5) * duration) / POSES).bones;
  });
  return buildJointModes(surface.skeleton, anatomy, springs, { probes: chooseProbes(surface, [], []), poses, rank });
}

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

/** Each mode's damping in 1/s, from its ratio. The integrator's own counts toward that. */
function dampingsOf({ material }: Caged, order: ModeSource[], modes: JointModes | undefined): Float64Array {
  const ratio = material.damping ?? PRESETS.character.damping;
  return Float64Array.from(order, ({ joints, frequency }) => {
    const looseness = !modes ? 0 : joints < 0 ? 1 : modes.appendageShares[joints];
    const own = ratio * (1 - looseness * (1 - LOOSE_DAMPING));
    return Math.fround(2 * frequency * Math.max(0, own - numericalDamping(frequency)));
  });
}

/** A character's modes are damped each by itself. */
function damped(caged: Caged, body: Jointed, order: ModeSource[], modes?: JointModes): Jointed {
  if (caged.material.preset !== 'character') return body;
  const equation = { ...body.cubic.equation, damping: 0, modalDamping: dampingsOf(caged, order, modes) };
  return { ...body, cubic: { ...body.cubic, equation } };
}

/** A cage shifts every joint. Where there is only a cage, it may also bend any joint any way. */
function loosened(anatomy: Anatomy, hasSprings: boolean): Anatomy {
  const { layout, kinds } = anatomy;
  const joints = layout.joints.map((joint, i) => ({
    ...joint,
    limits: [kinds[i] === 'sliding' ? 0 : UNLIMITED, UNLIMITED],
    hinge: hasSprings ? joint.hinge : undefined,
  }));
  return { ...anatomy, layout: { ...layout, joints, arms: hasSprings ? layout.arms : [] } };
}

/**
 * Moves a rigged model's motion onto its joints. A character's joints get springs and modes of their own. The modes of
 * the `flesh`, which any other material has alone, are fitted to the joints, and morph targets show what is left.
 */
export function jointsStage(
  { recipe }: StageContext,
  source: Source,
  caged: Caged,
  posed: Posed,
  flesh: Jointed | undefined,
): Jointed {
  const { surface } = source;
  const { cage, body } = caged;
  const fleshFrequencies = flesh?.reduced.basis.frequencies ?? [];
  if (!caged.anatomy) return damped(caged, flesh as Jointed, orderModes(fleshFrequencies, []));

  const whole = Math.min(LIMITS.rank, Math.max(DEFAULT_RANK, fleshFrequencies.length + FEWEST_JOINT_MODES));
  const room = movesByJoints(caged) ? (recipe.rank ?? whole) - fleshFrequencies.length : 0;
  const edges = room > 0 ? findStretchedEdges(surface, caged.anatomy) : [];
  const modes = room > 0 ? jointModesOf(source, caged, caged.anatomy, edges, room) : undefined;
  const order = orderModes(fleshFrequencies, modes?.frequencies ?? []);

  const anatomy = flesh ? loosened(caged.anatomy, modes !== undefined) : caged.anatomy;
  const keys = [...new Set(posed.clips.flatMap(({ curve }) => curve.keys))].filter((shape) => shape.some(Boolean));
  const fitted =
    flesh &&
    fitFleshToBones(surface, cage, anatomy, flesh.reduced, {
      samples: chooseSamples(
        keys.map((shape) => project(flesh.reduced.basis, shape)),
        flesh.cubic.samples,
        flesh.reduced.basis.vectors,
      ),
      tolerance: recipe.tolerance,
    });
  const rows = JOINT_COORDINATES * anatomy.kinds.length;
  const turns: Turns = {
    ...anatomy.layout,
    basis: joinColumns(order, rows, fitted?.turns, modes?.basis),
    // The flesh was fitted through the legs as they are.
    legs: anatomy.layout.legs.map((leg) => (flesh ? leg : withSkinPlay(leg, anatomy, edges))),
    gauges: chooseGauges(surface, caged.anatomy, edges),
  };

  const visible = surface.positions.length;
  const points = carriedPointsOf(surface, cage, false);
  const linear = order.map(({ joints }, k) =>
    joints < 0 ? undefined : displacementOf(points, boneVelocities(surface.skeleton, turns, k)),
  );
  const own = <T>(vectors: T[] = [], k: number) => vectors[order[k].flesh];
  const visibleBasis = linear.map((moved, k) =>
    moved ? new Float32Array(moved.subarray(0, visible)) : own(flesh?.reduced.visibleBasis, k),
  );
  const frequencies = Float64Array.from(order, ({ frequency }) => frequency);

  const { shapes = [], mix: fleshMix = [], keyError = 0 } = fitted?.remainder ?? {};
  const mix = shapes.length > 0 ? joinColumns(order, shapes.length, flatten(fleshMix)) : new Float32Array();
  const morphed =
    shapes.length > 0
      ? order.map((_, k) =>
          combine(
            shapes,
            shapes.map((_, target) => mix[target * order.length + k]),
          ),
        )
      : [];
  const rig = buildRig(
    surface.skeleton,
    { ...cage, joints: [] },
    body.masses,
    morphed.map((vector) => vector.subarray(visible)),
    new Set(),
  );
  const forms = joinForms(order, flesh?.cubic, modes);
  const quartic = quarticOfForms(forms, new Float32Array(frequencies));
  const jointed: Jointed = {
    reduced: {
      basis: {
        frequencies,
        vectors: linear.map((moved, k) => moved?.slice(visible) ?? own(flesh?.reduced.basis.vectors, k)),
        weighted: order.map((_, k) => own(flesh?.reduced.basis.weighted, k) ?? new Float64Array(cage.positions.length)),
        ofJoints: order.map(({ joints }) => joints >= 0),
      },
      visibleBasis,
      reach: Float32Array.from(visibleBasis, (vector) => Math.max(0.1, longestVector(vector))),
      probes: chooseProbes(
        surface,
        visibleBasis,
        morphed.map((vector) => new Float32Array(vector.subarray(0, visible))),
      ),
      rig: { ...rig, turns },
      targets: { shapes: shapes.map((shape) => new Float32Array(shape.subarray(0, visible))), mix, keyError },
    },
    cubic: {
      ...{ prestressed: false, energyError: 0, forceError: 0, exactQuartic: quartic, samples: [], ...flesh?.cubic },
      forms,
      equation: { quartic, damping: caged.damping, frequencies },
    },
  };
  return damped(caged, jointed, order, modes);
}
