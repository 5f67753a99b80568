import { mat3, vec3 } from 'gl-matrix';
import { added } from '../../../shared/algebra/vector.js';
import { massMean, type Point3, pointAt } from '../../base/geometry/points.js';
import type { ElasticBody } from '../elastic/body.js';

/** A velocity of the centre of some points, and a spin about it, at each of them. */
export function rigidVelocity(positions: Float64Array, centre: Point3, velocity: vec3, spin: vec3): Float64Array {
  const field = new Float64Array(positions.length);
  for (let vertex = 0; 3 * vertex < positions.length; vertex++) {
    const arm = vec3.subtract([0, 0, 0], pointAt(positions, vertex), centre);
    field.set(vec3.add(arm, vec3.cross(arm, spin, arm), velocity), 3 * vertex);
  }
  return field;
}

/** The rigid motion that has a body's momentum, linear and angular. */
export function rigidPartOf(body: ElasticBody, displacement: Float64Array, velocity: Float64Array): Float64Array {
  const positions = added(displacement, body.positions);
  const centre = massMean(body, positions);
  const [momentum, inertia]: [vec3, mat3] = [
    [0, 0, 0],
    [0, 0, 0, 0, 0, 0, 0, 0, 0],
  ];
  for (const [vertex, mass] of body.masses.entries()) {
    const arm = vec3.subtract([0, 0, 0], pointAt(positions, vertex), centre);
    for (let i = 0; i < 9; i++)
      inertia[i] += mass * ((i % 4 === 0 ? vec3.squaredLength(arm) : 0) - arm[i % 3] * arm[Math.floor(i / 3)]);
    vec3.scaleAndAdd(momentum, momentum, vec3.cross(arm, arm, pointAt(velocity, vertex)), mass);
  }
  const spin = vec3.transformMat3(momentum, momentum, mat3.invert(inertia, inertia) ?? inertia);
  return rigidVelocity(positions, centre, massMean(body, velocity), spin);
}
