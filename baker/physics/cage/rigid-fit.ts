import { quat, vec3 } from 'gl-matrix';
import { symmetricEigen } from '../../../shared/algebra/symmetric-eigen.js';
import { massMean, type Point3, pointAt } from '../../base/geometry/points.js';
import type { Placing } from '../../model/animation/root-motion.js';
import type { Solid } from '../elastic/body.js';

type Points = Pick<Solid, 'positions' | 'masses'>;

/** The rotation that takes points about their centre nearest to where a displacement has them, by mass (Horn 1987). */
export function bestTurn(points: Points, displacement: Float64Array): quat {
  const { positions, masses } = points;
  const centre = massMean(points, positions);
  const sums = new Float64Array(9);
  for (let vertex = 0; vertex < masses.length; vertex++) {
    for (let i = 0; i < 3; i++) {
      const arm = masses[vertex] * (positions[3 * vertex + i] - centre[i]);
      for (let j = 0; j < 3; j++) sums[3 * i + j] += arm * (positions[3 * vertex + j] + displacement[3 * vertex + j]);
    }
  }
  const [xx, xy, xz, yx, yy, yz, zx, zy, zz] = sums;
  const rows = [
    [xx - yy - zz, xy + yx, zx + xz, yz - zy],
    [xy + yx, yy - xx - zz, yz + zy, zx - xz],
    [zx + xz, yz + zy, zz - xx - yy, xy - yx],
    [yz - zy, zx - xz, xy - yx, xx + yy + zz],
  ];
  const [x, y, z, w] = symmetricEigen(Float64Array.from(rows.flat()), 4).vectors[3];
  return [x, y, z, w];
}

/** The displacement that a placing adds up to with one in the body's own frame. `centre` is the centre of mass at rest. */
export function placed(positions: Float64Array, own: Float64Array, centre: Point3, { position, turn }: Placing) {
  const result = new Float64Array(own.length);
  for (let vertex = 0; 3 * vertex < own.length; vertex++) {
    const point = pointAt(positions, vertex);
    const moved = vec3.add([0, 0, 0], point, pointAt(own, vertex));
    vec3.transformQuat(moved, vec3.subtract(moved, moved, centre), turn);
    result.set(vec3.subtract(moved, vec3.add(moved, moved, position), point), 3 * vertex);
  }
  return result;
}

/** Splits a displacement into a placing and what is left in the body's own frame. */
export function splitRigid(points: Points, displacement: Float64Array, turning = true) {
  const centre = massMean(points, points.positions);
  const position = vec3.add([0, 0, 0], centre, massMean(points, displacement)) as Point3;
  const turn: quat = turning ? bestTurn(points, displacement) : [0, 0, 0, 1];
  const back = { position: centre, turn: quat.conjugate([0, 0, 0, 1], turn) };
  const own = placed(points.positions, displacement, position, back);
  // Vertices that no element uses have no motion of their own.
  for (const [vertex, mass] of points.masses.entries()) if (mass === 0) own.fill(0, 3 * vertex, 3 * vertex + 3);
  return { placing: { position, turn }, own };
}
