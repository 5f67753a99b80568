// What the rules need to know of a mesh, found for much less than its surface would cost.
import type { Node, Primitive } from '@gltf-transform/core';
import { place } from '../../../../shared/rig/affine.js';
import { boundsOf } from '../../../base/geometry/bounds.js';
import { numbersOf } from '../../../model/surface/accessors.js';
import { jointMatricesOf, skinSetsOf, triangleCountOf, worldOf } from '../../../model/surface/part.js';
import { type Follower, lineageOf, primitivesOf } from '../../../model/surface/surface.js';
import { type Box, boxAround } from './box.js';

export interface PlacedMesh extends Follower, Box {
  skinned: boolean;
  /** The nodes that move it. A mesh that stands still has `undefined` alone. */
  carriers: Set<Node | undefined>;
  /** Those with triangles, and their positions in the scene at rest. */
  primitives: { primitive: Primitive; positions: Float64Array }[];
}

export const isStill = ({ carriers }: PlacedMesh) => carriers.has(undefined) && carriers.size === 1;

/** A skinned vertex is placed by its heaviest joint alone. `moving` are the nodes that can carry a mesh. */
export function placeMesh({ node, parent }: Follower, moving: Set<Node>): PlacedMesh {
  const joints = node.getSkin()?.listJoints() ?? [];
  const matrices = jointMatricesOf(node);
  const world = worldOf(node, parent);
  const carriers = new Set<Node | undefined>();
  let skinned = false;
  const primitives = primitivesOf(node)
    .filter(triangleCountOf)
    .map((primitive) => {
      const positions = numbersOf(primitive.getAttribute('POSITION'));
      const sets = joints.length > 0 ? skinSetsOf(primitive) : [];
      if (sets.length > 0) skinned = true;
      else carriers.add([...lineageOf(node), ...lineageOf(parent)].find((up) => moving.has(up)));
      for (let vertex = 0, at = 0; at < positions.length; vertex++, at += 3) {
        let matrix = sets.length > 0 ? matrices[0] : world;
        let heaviest = 0;
        for (const [indices, weights] of sets) {
          for (let i = 4 * vertex; i < 4 * vertex + 4; i++) {
            if (!(weights[i] > 0 && indices[i] < joints.length)) continue;
            carriers.add(joints[indices[i]]);
            if (weights[i] > heaviest) [matrix, heaviest] = [matrices[indices[i]], weights[i]];
          }
        }
        if (sets.length > 0 && heaviest === 0) carriers.add(joints[0]);
        const [x, y, z] = [positions[at], positions[at + 1], positions[at + 2]];
        for (let axis = 0; axis < 3; axis++) positions[at + axis] = place(matrix, 0, axis, x, y, z);
      }
      return { primitive, positions };
    });
  const boxes = primitives.map(({ primitive, positions }) =>
    boundsOf(positions, primitive.getIndices()?.getArray() ?? new Array(positions.length / 3).keys()),
  );
  return { node, parent, skinned, carriers, primitives, ...boxAround(boxes) };
}
