import { quat, vec3 } from 'gl-matrix';

/** Scales multiply axis by axis, which is exact where no turned node lies under an uneven scale. */
export interface Transform {
  translation: vec3;
  rotation: quat;
  scale: vec3;
}

export const NO_TURN: quat = [0, 0, 0, 1];
export const UNMOVED: Transform = { translation: [0, 0, 0], rotation: NO_TURN, scale: [1, 1, 1] };
export const DEGREE = Math.PI / 180;

export const inverse = (rotation: quat) => quat.conjugate([0, 0, 0, 1], rotation);
export const turned = (rotation: quat, vector: vec3) => vec3.transformQuat([0, 0, 0], vector, rotation);
export const minus = (a: vec3, b: vec3) => vec3.subtract([0, 0, 0], a, b);
export const unit = (vector: vec3) => vec3.normalize([0, 0, 0], vector);

/** The last rotation applies first. */
export function product(...rotations: quat[]): quat {
  const all: quat = [0, 0, 0, 1];
  for (const rotation of rotations) quat.multiply(all, all, rotation);
  return quat.normalize(all, all);
}

/** In radians, from 0 to π. */
export function angleBetween(a: quat, b: quat): number {
  return 2 * Math.acos(Math.min(1, Math.abs(quat.dot(a, b))));
}

/** A child's transform in the space that its parent's is given in. */
export function compose(parent: Transform, child: Transform): Transform {
  const offset = turned(parent.rotation, vec3.multiply([0, 0, 0], parent.scale, child.translation));
  return {
    translation: vec3.add(offset, offset, parent.translation),
    rotation: quat.multiply([0, 0, 0, 1], parent.rotation, child.rotation),
    scale: vec3.multiply([0, 0, 0], parent.scale, child.scale),
  };
}

/** Where a point lies from a frame's origin, along its axes, without its scale. */
export function offsetIn(frame: Transform, point: vec3): vec3 {
  return turned(inverse(frame.rotation), minus(point, frame.translation));
}
