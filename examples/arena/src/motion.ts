import { Quaternion, type Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import type { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';

const facing = new Quaternion();

/** The share of a gap to close in a frame, so that it closes at `rate` in 1/s whatever the frame rate. */
export function easing(rate: number, seconds: number): number {
  return 1 - Math.exp(-rate * seconds);
}

/** Turns a node's +z a share of the way to a level direction. */
export function turnToward(node: TransformNode, { x, z }: Pick<Vector3, 'x' | 'z'>, share: number): void {
  node.rotationQuaternion ??= new Quaternion();
  Quaternion.FromEulerAnglesToRef(0, Math.atan2(x, z), 0, facing);
  Quaternion.SlerpToRef(node.rotationQuaternion, facing, share, node.rotationQuaternion);
}
