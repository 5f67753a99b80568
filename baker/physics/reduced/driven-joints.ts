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

/**
 * The freedoms that an animation of the model can show with the tracks that it has, for `JointMap.solve`. It gains no
 * others, so that it layers and masks as it did. A character's hips and legs keep to the animation: only a blow moves them.
 */
export function drivenJoints(
  { skeleton, frame }: Surface,
  { rig, basis }: Reduced,
  tracks: NodeTrack[],
): Uint8Array | undefined {
  const { turns } = rig;
  if (!turns) return undefined;
  const { worlds } = new Pose(skeleton, frame);
  const drives = (node: number, path: string) => tracks.some(({ offset }) => offset === node * TRS + TRS_OFFSETS[path]);
  const driven = turns.joints.map(({ pivot, parent }, joint) => {
    const starts = range(turns.nodes.length).filter(
      (node) => turns.nodes[node] === joint && turns.nodes[skeleton.parents[node]] !== joint,
    );
    const needsShift = (node: number) =>
      squaredDistance(
        pivot,
        0,
        [3, 7, 11].map((i) => worlds[node * AFFINE + i]),
      ) >
        AT_ORIGIN ** 2 || (turns.nodes[skeleton.parents[node]] ?? -1) !== parent;
    const canTurn = starts.every(
      (node) => drives(node, 'rotation') && (drives(node, 'translation') || !needsShift(node)),
    );
    return (canTurn ? TURN : 0) | (starts.every((node) => drives(node, 'translation')) ? SHIFT : 0);
  });
  const { subtrees } = new JointTree(turns);
  const canStand = turns.legs.every(
    ({ hip, knee, foot }) => driven[hip] & driven[knee] & driven[foot] & TURN && (hip !== knee || driven[foot] & SHIFT),
  );
  const isFree = canStand && !basis.ofJoints?.some(Boolean);
  const bearsWeight = (joint: number) =>
    joint === 0 || turns.legs.some(({ hip }) => subtrees[joint].includes(hip) || subtrees[hip].includes(joint));
  // A joint whose node hangs elsewhere than its flesh follows its parent only through tracks of its own.
  const isFollowed = (joint: number) =>
    subtrees[joint]
      .slice(1)
      .every(
        (below) =>
          driven[below] === (TURN | SHIFT) ||
          turns.nodes.every(
            (own, node) =>
              own !== below ||
              [below, turns.joints[below].parent].includes(turns.nodes[skeleton.parents[node]]) ||
              turns.legs.some(({ foot }) => foot === below),
          ),
      );
  return freedomsOf(turns).map((freedom, joint) =>
    (isFree || !bearsWeight(joint)) && isFollowed(joint) ? freedom & driven[joint] : 0,
  );
}
