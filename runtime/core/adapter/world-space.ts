// Between a game's world and a body's own space. Matrices are 4 × 4, by columns.
import { AFFINE, fromColumns, invert, placePoint, turnVector } from '../../../shared/rig/affine.js';
import { checkNumbers } from '../base/checks.js';
import type { Body } from '../body/body.js';

/**
 * An engine's own vector, or any object with these three numbers.
 *
 * @example
 * const up: Point = { x: 0, y: 1, z: 0 };
 * fox.hit(fox.root.position, up);
 */
export type Point = Readonly<{ x: number; y: number; z: number }>;

/**
 * A hold on a character's flesh, made by its `grab`.
 *
 * @example
 * const grab: CharacterGrab = fox.grab(point);
 * grab.moveTo(pointer); // in each frame
 * grab.release();
 */
export interface CharacterGrab {
  /** In world space. */
  moveTo(point: Point): void;
  /** Lets go. */
  release(): void;
}

const [toWorld, fromWorld] = [new Float64Array(AFFINE), new Float64Array(AFFINE)];
const [localPush, localPoint] = [new Float64Array(3), new Float64Array(3)];

export function toNumbers(name: string, vector: Point, out = new Float64Array(3)): Float64Array {
  if (vector?.x === undefined)
    throw new RangeError(
      `${name} must be a vector with x, y and z, not ${Array.isArray(vector) ? 'an array' : String(vector)}.`,
    );
  out[0] = vector.x;
  out[1] = vector.y;
  out[2] = vector.z;
  checkNumbers(name, out, 3);
  return out;
}

/** `w` is 1 for a point and 0 for a direction. */
export function worldToModel(
  modelToWorld: ArrayLike<number>,
  name: string,
  vector: Point,
  w: 0 | 1,
  out = localPoint,
): Float64Array {
  invert(fromColumns(modelToWorld, toWorld), 0, fromWorld, 0);
  return (w ? placePoint : turnVector)(fromWorld, 0, toNumbers(name, vector, out), out);
}

/** A direction, by the matrix of the last `worldToModel`. */
export function turnToModel(name: string, vector: Point): Float64Array {
  return turnVector(fromWorld, 0, toNumbers(name, vector, localPush), localPush);
}

/** Whether it is finite and can be inverted. */
export function isRegular(m: ArrayLike<number>): boolean {
  const determinant =
    m[0] * (m[5] * m[10] - m[6] * m[9]) - m[1] * (m[4] * m[10] - m[6] * m[8]) + m[2] * (m[4] * m[9] - m[5] * m[8]);
  return determinant !== 0 && Number.isFinite(determinant + m[3] + m[7] + m[11] + m[12] + m[13] + m[14] + m[15]);
}

/** Tells a body where it is, and how far from the viewer. If it cannot, it returns the reason. */
export function placeBody(
  body: Body,
  modelToWorld: ArrayLike<number>,
  reference: ArrayLike<number> | undefined,
  viewer: Point | undefined,
): string | undefined {
  if (!isRegular(modelToWorld) || (reference && !isRegular(reference)))
    return 'its world matrix, or that of its reference, is not finite or has no size.';
  body.setTransform(modelToWorld, reference);
  if (!viewer) return;
  const { toWorld, scale } = body.state.placement;
  const x = toWorld[3] - viewer.x;
  const y = toWorld[7] - viewer.y;
  const z = toWorld[11] - viewer.z;
  body.instance.distance = Math.sqrt(x * x + y * y + z * z) / scale || 0;
}
