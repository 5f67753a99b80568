// Limits on what joints show. Each is smooth, and changes nothing while the motion is small.
import { clamp } from '../algebra/vector.js';
import { addScaled3, cross3, dot3, length3, normalize3, subtract3, vector3 } from '../algebra/vector3.js';
import type { Arm, Hinge } from '../format/turns.js';
import { placePoint, turnVector } from './affine.js';
import type { JointTree } from './joint-tree.js';
import { createRigid, moveBy, rotateBy, swingAbout } from './rigid.js';
import { TRUNK_GIVE } from './tuning.js';

const [upper, lower, axis, point, outward, low, high, shoulder, moved] = Array.from({ length: 9 }, vector3);
const correction = createRigid();

/** Shortens a vector in place, so that it never reaches the limit. */
export function limitLength(vector: Float64Array, limit: number): void {
  const squared = dot3(vector, vector) / (limit * limit);
  const factor = limit > 0 ? 1 / Math.sqrt(Math.sqrt(1 + squared * squared)) : 0;
  for (let i = 0; i < 3; i++) vector[i] *= factor;
}

/** Takes out of a turn what would open a hinge past straight. `above` and `below` are where its bones' matrices start. */
export function limitHinge(hinge: Hinge, bones: Float64Array, above: number, below: number, turn: Float64Array): void {
  const opening = -dot3(turn, hinge.axis);
  if (!(opening > 0)) return;
  normalize3(turnVector(bones, above, hinge.upper, upper));
  normalize3(turnVector(bones, below, hinge.lower, lower));
  normalize3(turnVector(bones, below, hinge.axis, axis));
  const room = Math.max(0, (2 * dot3(cross3(upper, lower, point), axis)) / (1.001 + dot3(upper, lower)));
  addScaled3(turn, hinge.axis, opening - (opening * room) / Math.sqrt(room * room + opening * opening), turn);
}

/** Turns an arm at its shoulder, so that its elbow and its hand stay on their own side of the trunk. */
export function guardTrunk(arm: Arm, tree: JointTree, bones: Float64Array): void {
  const { motions, pivots, matrices } = tree;
  placePoint(bones, matrices[0], arm.trunk[0], low);
  subtract3(placePoint(bones, matrices[arm.chest], arm.trunk[1], high), low, axis);
  moveBy(motions[arm.shoulder], pivots[arm.shoulder], shoulder);
  for (let end = 0; end < 2; end++) {
    if (end === 0) point.set(pivots[arm.elbow]);
    else placePoint(bones, matrices[arm.elbow], arm.hand, point);
    const share = clamp(dot3(subtract3(point, low, outward), axis) / dot3(axis, axis) || 0, 0, 1);
    const room = Math.max(0, length3(addScaled3(outward, axis, -share, outward)) - arm.radius) + TRUNK_GIVE;
    rotateBy(motions[arm.chest], normalize3(outward), outward);
    moveBy(motions[arm.elbow], point, moved);
    const inward = dot3(subtract3(moveBy(motions[arm.chest], point, point), moved, point), outward);
    if (!(inward > 0)) continue;
    const squared = (inward * inward) / (room * room);
    const excess = inward - inward / Math.sqrt(Math.sqrt(1 + squared * squared));
    subtract3(moved, shoulder, upper);
    tree.move(arm.shoulder, swingAbout(shoulder, upper, addScaled3(upper, outward, excess, lower), correction));
  }
}
