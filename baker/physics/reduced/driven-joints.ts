import type { Skeleton } from '../../../shared/format/dynamics.js';
import type { Turns } from '../../../shared/format/turns.js';
import { AFFINE } from '../../../shared/rig/affine.js';
import { freedomsOf, SHIFT, TURN } from '../../../shared/rig/joint-map.js';
import { JointTree } from '../../../shared/rig/joint-tree.js';
import { type NodeTrack, Pose, TRS, TRS_OFFSETS } from '../../../shared/rig/pose.js';
import { range } from '../../base/collections.js';
import { squaredDistance } from '../../base/geometry/points.js';
import type { Surface } from '../../model/surface/surface.js';
import type { Reduced } from './reduced.js';

/** A pivot this near its node's origin, as a share of size, needs no translation to be turned about. */
const AT_ORIGIN = 1e-6;

/** A node at which a joint's motion enters the rig's own hierarchy. */
interface Entry {
  node: number;
  /** Whether its parent node goes with another joint than the joint's parent, as that of a foot under an IK root does. */
  hangsElsewhere: boolean;
}

/** For each joint. */
function entriesOf({ parents }: Skeleton, { joints, nodes }: Turns): Entry[][] {
  const jointAbove = (node: number) => nodes[parents[node]] ?? -1;
  return joints.map(({ parent }, joint) =>
    range(nodes.length)
      .filter((node) => nodes[node] === joint && jointAbove(node) !== joint)
      .map((node) => ({ node, hangsElsewhere: jointAbove(node) !== parent })),
  );
}

/** For each joint: the ways in which the tracks can move it. A node turns about any point but its origin by two tracks. */
function trackedFreedoms(surface: Surface, { joints }: Turns, entries: Entry[][], tracks: NodeTrack[]): number[] {
  const { worlds } = new Pose(surface.skeleton, surface.frame);
  const originOf = (node: number) => [3, 7, 11].map((i) => worlds[node * AFFINE + i]);
  const drives = (node: number, path: string) => tracks.some(({ offset }) => offset === node * TRS + TRS_OFFSETS[path]);
  return joints.map(({ pivot }, joint) => {
    const canTurn = entries[joint].every(({ node, hangsElsewhere }) => {
      const needsShift = hangsElsewhere || squaredDistance(pivot, 0, originOf(node)) > AT_ORIGIN ** 2;
      return drives(node, 'rotation') && (drives(node, 'translation') || !needsShift);
    });
    const canShift = entries[joint].every(({ node }) => drives(node, 'translation'));
    return (canTurn ? TURN : 0) | (canShift ? SHIFT : 0);
  });
}

/** Whether the tracks can bend every leg so that its foot stays. */
function canHoldFeet({ legs }: Turns, tracked: number[]): boolean {
  return legs.every(({ hip, knee, foot }) => {
    const canTurn = [hip, knee, foot].every((joint) => tracked[joint] & TURN);
    const hasKnee = hip !== knee;
    return canTurn && (hasKnee || tracked[foot] & SHIFT);
  });
}

/**
 * The freedoms that an animation of the model can show with the tracks that it has, for `JointMap.solve`. It gains no
 * others, so that it layers and masks as it did. A character's hips and legs keep to the animation: only a blow moves them.
 */
export function drivenJoints(surface: Surface, { rig, basis }: Reduced, tracks: NodeTrack[]): Uint8Array | undefined {
  const { turns } = rig;
  if (!turns) return undefined;
  const entries = entriesOf(surface.skeleton, turns);
  const tracked = trackedFreedoms(surface, turns, entries, tracks);
  const { subtrees } = new JointTree(turns);

  const legsMayMove = canHoldFeet(turns, tracked) && !basis.ofJoints?.some(Boolean);
  const bearsWeight = (joint: number) =>
    joint === 0 || turns.legs.some(({ hip }) => subtrees[joint].includes(hip) || subtrees[hip].includes(joint));

  // A joint whose node hangs elsewhere than its flesh follows its parent only through tracks of its own.
  const followsParent = (joint: number) =>
    tracked[joint] === (TURN | SHIFT) ||
    turns.legs.some(({ foot }) => foot === joint) ||
    !entries[joint].some(({ hangsElsewhere }) => hangsElsewhere);

  return freedomsOf(turns).map((freedom, joint) => {
    const mayMove = (legsMayMove || !bearsWeight(joint)) && subtrees[joint].slice(1).every(followsParent);
    return mayMove ? freedom & tracked[joint] : 0;
  });
}
