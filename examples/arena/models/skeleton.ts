// The hero's bones, in metres. It faces +z with its left side at +x, and a limb runs down its bone's y axis.
import { Matrix, Quaternion, Vector3 } from '@babylonjs/core/Maths/math.vector.js';

export type Triple = [number, number, number];

export interface Bone {
  name: string;
  parent?: string;
  offset: Triple;
  /** At rest, in degrees about x, y and z. */
  angles?: Triple;
}

export const HIP_HEIGHT = 0.66;
export const HIP_TO_THIGH = 0.04;
export const THIGH = 0.27;
export const SHIN = 0.26;
export const ANKLE_HEIGHT = HIP_HEIGHT - HIP_TO_THIGH - THIGH - SHIN;
export const SIDES = [
  { side: 'L', sign: 1 },
  { side: 'R', sign: -1 },
];

export const BONES: Bone[] = [
  { name: 'hips', offset: [0, HIP_HEIGHT, 0] },
  { name: 'spine', parent: 'hips', offset: [0, 0.1, 0] },
  { name: 'chest', parent: 'spine', offset: [0, 0.17, 0] },
  { name: 'head', parent: 'chest', offset: [0, 0.2, 0] },
  ...SIDES.flatMap(({ side, sign }): Bone[] => [
    { name: `arm.${side}`, parent: 'chest', offset: [0.22 * sign, 0.1, 0], angles: [0, 0, 50 * sign] },
    { name: `forearm.${side}`, parent: `arm.${side}`, offset: [0, -0.21, 0] },
    { name: `hand.${side}`, parent: `forearm.${side}`, offset: [0, -0.19, 0] },
    { name: `thigh.${side}`, parent: 'hips', offset: [0.11 * sign, -HIP_TO_THIGH, 0] },
    { name: `shin.${side}`, parent: `thigh.${side}`, offset: [0, -THIGH, 0] },
    { name: `foot.${side}`, parent: `shin.${side}`, offset: [0, -SHIN, 0] },
  ]),
];

/** From degrees about x, y and z. It turns about z first, then x, then y. */
export function rotationOf([x, y, z]: Triple = [0, 0, 0]): Quaternion {
  return Quaternion.FromEulerVector(new Vector3(x, y, z).scale(Math.PI / 180));
}

/** From a bone's own space to the model's, at rest. */
export function restMatrixOf(name?: string): Matrix {
  const bone = BONES.find((other) => other.name === name);
  if (!bone) return Matrix.Identity();
  const local = Matrix.Compose(Vector3.One(), rotationOf(bone.angles), Vector3.FromArray(bone.offset));
  return local.multiply(restMatrixOf(bone.parent));
}
