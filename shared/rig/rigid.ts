// Rigid motions as seven numbers: a unit quaternion (x, y, z, w), then a translation. `out` may be an input.
import { addScaled3, cross3, dot3, length3, vector3 } from '../algebra/vector3.js';

export type Rigid = Float64Array;
type Vector = ArrayLike<number>;

export const createRigid = (): Rigid => Float64Array.of(0, 0, 0, 1, 0, 0, 0);
export const STILL: Readonly<Rigid> = createRigid();

const moved = vector3();

export function rotateBy(motion: Vector, vector: Vector, out: Float64Array): Float64Array {
  const x = 2 * (motion[1] * vector[2] - motion[2] * vector[1]);
  const y = 2 * (motion[2] * vector[0] - motion[0] * vector[2]);
  const z = 2 * (motion[0] * vector[1] - motion[1] * vector[0]);
  out[0] = vector[0] + motion[3] * x + motion[1] * z - motion[2] * y;
  out[1] = vector[1] + motion[3] * y + motion[2] * x - motion[0] * z;
  out[2] = vector[2] + motion[3] * z + motion[0] * y - motion[1] * x;
  return out;
}

export function moveBy(motion: Vector, point: Vector, out: Float64Array): Float64Array {
  rotateBy(motion, point, out);
  out[0] += motion[4];
  out[1] += motion[5];
  out[2] += motion[6];
  return out;
}

/** The quaternion a b, in the first four numbers of `out`. */
export function multiplyRotations(a: Vector, b: Vector, out: Float64Array): void {
  const x = a[3] * b[0] + a[0] * b[3] + a[1] * b[2] - a[2] * b[1];
  const y = a[3] * b[1] + a[1] * b[3] + a[2] * b[0] - a[0] * b[2];
  const z = a[3] * b[2] + a[2] * b[3] + a[0] * b[1] - a[1] * b[0];
  out[3] = a[3] * b[3] - a[0] * b[0] - a[1] * b[1] - a[2] * b[2];
  out[0] = x;
  out[1] = y;
  out[2] = z;
}

/** out = a ∘ b. */
export function composeRigid(a: Vector, b: Vector, out: Rigid): Rigid {
  for (let axis = 0; axis < 3; axis++) moved[axis] = b[4 + axis];
  moveBy(a, moved, moved);
  multiplyRotations(a, b, out);
  for (let axis = 0; axis < 3; axis++) out[4 + axis] = moved[axis];
  return out;
}

export function invertRigid(motion: Vector, out: Rigid): Rigid {
  for (let axis = 0; axis < 3; axis++) {
    moved[axis] = -motion[4 + axis];
    out[axis] = -motion[axis];
  }
  out[3] = motion[3];
  rotateBy(out, moved, moved);
  for (let axis = 0; axis < 3; axis++) out[4 + axis] = moved[axis];
  return out;
}

/** Completes a motion whose quaternion, of any length, is set: it takes the point `from` to the point `to`. */
export function completeRigid(motion: Rigid, from: Vector, to: Vector): Rigid {
  const length = Math.sqrt(dot3(motion, motion) + motion[3] * motion[3]);
  for (let i = 0; i < 4; i++) motion[i] = length > 0 ? motion[i] / length : STILL[i];
  addScaled3(to, rotateBy(motion, from, moved), -1, moved);
  for (let axis = 0; axis < 3; axis++) motion[4 + axis] = moved[axis];
  return motion;
}

/** The least turn about `pivot` that takes one direction to another. */
export function swingAbout(pivot: Vector, from: Vector, to: Vector, out: Rigid): Rigid {
  cross3(from, to, out);
  out[3] = length3(from) * length3(to) + dot3(from, to);
  return completeRigid(out, pivot, pivot);
}

/** Writes it as an affine map; see `affine.ts`. */
export function rigidToAffine(motion: Vector, out: Float64Array): Float64Array {
  const x = motion[0];
  const y = motion[1];
  const z = motion[2];
  const w = motion[3];
  out[0] = 1 - 2 * (y * y + z * z);
  out[1] = 2 * (x * y - z * w);
  out[2] = 2 * (x * z + y * w);
  out[3] = motion[4];
  out[4] = 2 * (x * y + z * w);
  out[5] = 1 - 2 * (x * x + z * z);
  out[6] = 2 * (y * z - x * w);
  out[7] = motion[5];
  out[8] = 2 * (x * z - y * w);
  out[9] = 2 * (y * z + x * w);
  out[10] = 1 - 2 * (x * x + y * y);
  out[11] = motion[6];
  return out;
}
