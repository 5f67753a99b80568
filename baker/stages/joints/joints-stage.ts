import { JOINT_COORDINATES, type Turns } from '../../../shared/format/turns.js';
import { jointsOfBones } from '../../../shared/rig/joint-map.js';
import { range } from '../../base/collections.js';
import { LIMITS } from '../../base/limits.js';
import { AuthoredMotion } from '../../model/animation/authored.js';
import { typicalClips } from '../../model/animation/typical-clips.js';
import type { Recipe } from '../../model/recipe/schema.js';
import type { Surface } from '../../model/surface/surface.js';
import { surfaceDigest } from '../../model/surface/surface-digest.js';
import type { Anatomy } from '../../physics/cage/anatomy.js';
import { type Caged, movesByJoints } from '../../physics/cage/caged.js';
import { CHARACTER_HZ } from '../../physics/elastic/material.js';
import { DEFAULT_RANK, project } from '../../physics/reduced/basis.js';
import { chooseProbes } from '../../physics/reduced/probes.js';
import type { StageContext } from '../../physics/stage-context.js';
import type { Posed } from '../poses/result.js';
import type { Source } from '../read/result.js';
import { fitFleshToBones } from './flesh-on-bones.js';
import { joinCubic, joinReduced } from './joined-tables.js';
import { joinColumns, orderModes } from './joint-body.js';
import { buildJointModes, type JointModes } from './joint-modes.js';
import { buildJointSprings } from './joint-springs.js';
import { withModalDamping } from './modal-damping.js';
import { chooseSamples, type Sample } from './regression.js';
import type { Jointed } from './result.js';
import { chooseGauges, findStretchedEdges, type StretchedEdge, withSkinPlay } from './skin-stretch.js';

/** The joints keep this many modes however many the flesh needs, unless the recipe gives a rank. */
const FEWEST_JOINT_MODES = 18;
/** Poses of the clips that the joints' basis is chosen for, beside the rest pose. */
const POSES = 5;
/** Stands for no limit on a joint. A cage limits itself, and its keys have to be shown. */
const UNLIMITED = 10;

/** All that the result depends on. Of the clips, that is only a few poses and the keys. */
interface JointsInput extends Pick<Recipe, 'rank' | 'tolerance'> {
  surface: Surface;
  caged: Caged;
  anatomy: Anatomy;
  flesh: Jointed | undefined;
  /** The bones' matrices in some poses of the clips, and the shapes of the flesh that have to be shown. */
  poses: Float64Array[];
  samples: Sample[];
}

/** The mean factor of the recipe's regions over each joint's flesh. */
function regionFactorsOf(surface: Surface, { cage, regions }: Caged, { layout }: Anatomy): number[] {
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

/** The bones' matrices in a few poses, spread over the model's own animations. */
function somePosesOf({ surface, clips }: Source): Float64Array[] {
  const authored = typicalClips(clips);
  return range(authored.length > 0 ? POSES : 0).map((n) => {
    const { source: animation, duration } = authored[Math.floor((n * authored.length) / POSES)];
    return new AuthoredMotion(surface, animation).poseAt(((n + 0.5) * duration) / POSES).bones;
  });
}

function jointModesOf(
  { surface, caged, anatomy, poses }: JointsInput,
  edges: StretchedEdge[],
  rank: number,
): JointModes {
  const frequency = 2 * Math.PI * (caged.material.frequency ?? CHARACTER_HZ);
  const factors = regionFactorsOf(surface, caged, anatomy);
  const springs = buildJointSprings(surface.skeleton, anatomy, { frequency, factors, edges });
  return buildJointModes(anatomy, springs, { probes: chooseProbes(surface, [], []), poses, rank });
}

/** How many modes the joints may have beside those of the flesh. */
function roomForJoints(askedRank: number | undefined, fleshRank: number): number {
  const defaultRank = Math.min(LIMITS.rank, Math.max(DEFAULT_RANK, fleshRank + FEWEST_JOINT_MODES));
  return (askedRank ?? defaultRank) - fleshRank;
}

/** The shapes of the flesh that joints and morph targets together have to show: its keys, and some blows. */
function samplesOf({ clips }: Posed, { reduced: { basis }, cubic }: Jointed): Sample[] {
  const shapes = [...new Set(clips.flatMap(({ curve }) => curve.keys))].filter((shape) => shape.some(Boolean));
  const keys = shapes.map((shape) => project(basis, shape));
  return chooseSamples(keys, cubic.samples, basis.vectors);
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

function buildJointed(input: JointsInput): Jointed {
  const { surface, caged, flesh, samples, rank, tolerance } = input;
  const fleshFrequencies = flesh?.reduced.basis.frequencies ?? [];
  const room = movesByJoints(caged) ? roomForJoints(rank, fleshFrequencies.length) : 0;
  const edges = room > 0 ? findStretchedEdges(surface, input.anatomy) : [];
  const modes = room > 0 ? jointModesOf(input, edges, room) : undefined;
  const order = orderModes(fleshFrequencies, modes?.frequencies ?? []);

  const anatomy = flesh ? loosened(input.anatomy, modes !== undefined) : input.anatomy;
  const fitted = flesh && fitFleshToBones(surface, caged.cage, anatomy, flesh.reduced, { samples, tolerance });
  const turns: Turns = {
    ...anatomy.layout,
    basis: joinColumns(order, JOINT_COORDINATES * anatomy.kinds.length, fitted?.turns, modes?.basis),
    // The flesh was fitted through the legs as they are.
    legs: anatomy.layout.legs.map((leg) => (flesh ? leg : withSkinPlay(leg, anatomy, edges))),
    gauges: chooseGauges(surface, input.anatomy, edges),
  };

  const reduced = joinReduced(surface, caged, { order, turns, flesh: flesh?.reduced, remainder: fitted?.remainder });
  const cubic = joinCubic(caged, order, flesh?.cubic, modes);
  return withModalDamping(caged, { reduced, cubic }, order, modes);
}

/**
 * Moves a rigged model's motion onto its joints. A character's joints get springs and modes of their own. The modes of
 * the `flesh`, which any other material has alone, are fitted to the joints, and morph targets show what is left.
 */
export function jointsStage(
  { recipe: { rank, tolerance }, cache, warn }: StageContext,
  source: Source,
  caged: Caged,
  posed: Posed,
  flesh: Jointed | undefined,
): Jointed {
  const { surface } = source;
  const { anatomy } = caged;
  if (!anatomy)
    return withModalDamping(caged, flesh as Jointed, orderModes(flesh?.reduced.basis.frequencies ?? [], []));

  const poses = movesByJoints(caged) ? somePosesOf(source) : [];
  const input = { caged, anatomy, flesh, poses, samples: flesh ? samplesOf(posed, flesh) : [], rank, tolerance };
  const jointed = cache.remember(
    'joints',
    () => [surfaceDigest(surface), input],
    () => buildJointed({ ...input, surface }),
  );
  if (jointed.reduced.basis.ofJoints?.includes(true) && caged.material.young !== undefined)
    warn('"material.young" does not stiffen the joints of a character. Set "material.frequency", such as 2, instead.');
  return jointed;
}
