import { transpose } from '../../../shared/algebra/matrix.js';
import { flatten } from '../../../shared/algebra/vector.js';
import { subtract3, vector3 } from '../../../shared/algebra/vector3.js';
import { JOINT_COORDINATES } from '../../../shared/format/turns.js';
import { composeRigid, createRigid, invertRigid, moveBy, type Rigid, STILL } from '../../../shared/rig/rigid.js';
import type { Anatomy } from '../../physics/cage/anatomy.js';
import type { BoneFit } from '../../physics/reduced/bone-fit.js';
import { regress } from './regression.js';

/** The cosine of half the largest turn that is fitted. */
const LARGEST_TURN = 0.5;

/** The turn and the shift of each joint that, composed down the tree, give these motions. */
function coordinatesOf({ layout, kinds }: Anatomy, motions: Rigid[]): Float64Array {
  const rows = layout.joints.map(({ parent, pivot }, joint) => {
    const own = composeRigid(invertRigid(motions[parent] ?? STILL, createRigid()), motions[joint], createRigid());
    const row = new Float64Array(JOINT_COORDINATES);
    if (motions[joint] === motions[parent]) return row;
    const factor = kinds[joint] === 'sliding' ? 0 : (2 * Math.sign(own[3])) / Math.max(LARGEST_TURN, Math.abs(own[3]));
    row.set([
      ...own.subarray(0, 3).map((value) => factor * value),
      ...subtract3(moveBy(own, pivot, vector3()), pivot, vector3()),
    ]);
    return row;
  });
  return flatten(rows);
}

/** As `Turns.basis`: the joints' motions that best follow the cage's `shapes`, one for each sample of the regression. */
export function fitTurns(
  anatomy: Anatomy,
  fit: BoneFit,
  regression: Float64Array[],
  shapes: Float64Array[],
): Float64Array {
  const coordinates = shapes.map((shape) => coordinatesOf(anatomy, fit.motionsOf(shape)));
  return transpose(flatten(regress(regression, coordinates)), regression.length);
}
