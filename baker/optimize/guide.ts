import { identity, solveDense } from '../../shared/algebra/matrix.js';
import { addScaled, combine, maxAbs } from '../../shared/algebra/vector.js';
import type { ReducedForce } from '../cubic/reduced-force.js';
import { type Curve, plainSpline, shapeAt } from '../poses/curve.js';

/** The keyframe deformation curve at each frame, and the load f(α) that holds the body there. */
export interface Guide {
  positions: Float64Array[];
  loads: Float64Array[];
}

/** In 1/s²: modes stiffer than this settle under the load, and softer ones stay on the interpolated curve. */
const SPRING = 1e4;
const ITERATIONS = 8;

/**
 * Interpolated shapes are off by a hair, which in a stiff mode is a large force. Left in the load it would prestress
 * the body, so each frame is relaxed under the blend of the keys' loads, on a spring to the curve.
 */
export function sampleGuide(force: ReducedForce, curve: Curve, times: number[]): Guide {
  const { rank } = force;
  const rough = times.map((time) => shapeAt(curve, time));
  if (curve.keys.every((key) => maxAbs(key) === 0))
    return { positions: rough, loads: rough.map((zeros) => zeros.slice()) };
  const keyLoads = plainSpline(
    curve,
    force.linearize(curve.keys).map((linear) => linear.force),
  );
  const blended = times.map((time) => shapeAt(keyLoads, time));
  const positions = rough.map((shape) => shape.slice());
  for (let iteration = 0; iteration < ITERATIONS; iteration++) {
    for (const [n, linear] of force.linearize(positions).entries()) {
      const residual = combine([blended[n], linear.force, rough[n], positions[n]], [1, -1, SPRING, -SPRING]);
      const correction = solveDense(addScaled(identity(rank, SPRING), linear.stiffness, 1), residual, rank);
      if (correction) addScaled(positions[n], correction, 1);
    }
  }
  return { positions, loads: force.linearize(positions).map((linear) => linear.force) };
}
