import { identity, multiply, solveDefinite } from '../../../shared/algebra/matrix.js';
import { addScaled, combine, dot, maxAbs } from '../../../shared/algebra/vector.js';
import type { Linearization, ReducedForce } from '../reduced/reduced-force.js';
import { type Curve, plainSpline, shapeAt } from '../statics/curve.js';

/** The keyframe deformation curve at each frame, and the load f(α) that holds the body there. */
export interface GuideSamples {
  positions: Float64Array[];
  loads: Float64Array[];
}

/** One frame on its way down. `shift`, in 1/s², shortens its steps. */
interface Descent extends Linearization {
  position: Float64Array;
  /** The blended load, and the spring's pull at z = 0. */
  pull: Float64Array;
  shift: number;
}

/** In 1/s²: modes stiffer than this settle under the load, and softer ones stay on the interpolated curve. */
const SPRING = 1e4;
const MOST_ITERATIONS = 60;
/** In units of size. */
const TOLERANCE = 1e-8;

const residualOf = ({ pull, force, position }: Descent) => combine([pull, force, position], [1, -1, -SPRING]);

/** Newton's step, shifted until it leads downhill. */
function stepOf(frame: Descent): Float64Array {
  for (; ; frame.shift = 4 * frame.shift + SPRING) {
    const system = addScaled(identity(frame.pull.length, SPRING + frame.shift), frame.stiffness, 1);
    const step = solveDefinite(system, residualOf(frame));
    if (step || frame.shift === Infinity) return step ?? new Float64Array(frame.pull.length);
  }
}

/** The energy that a step releases. The force is a cubic, so its values and slopes at both ends give that exactly. */
function released(from: Descent, to: Descent, step: Float64Array): number {
  const [before, after] = [from, to].map(({ stiffness }) => dot(step, multiply(stiffness, step, step.length)));
  return (dot(step, residualOf(from)) + dot(step, residualOf(to))) / 2 + (after - before) / 12;
}

/**
 * Takes each frame to the nearest minimum of its energy. A blend of turned shapes is compressed, so its stiffness is often
 * indefinite; plain Newton would throw single frames to far saddles, and the optimizer would follow them.
 */
function settle(force: ReducedForce, frames: Descent[]): void {
  for (let iteration = 0, moving = frames; iteration < MOST_ITERATIONS && moving.length > 0; iteration++) {
    const steps = moving.map(stepOf);
    const positions = moving.map(({ position }, n) => addScaled(position.slice(), steps[n], 1));
    const linears = force.linearize(positions);
    moving = moving.filter((frame, n) => {
      const trial = {
        ...frame,
        ...linears[n],
        position: positions[n],
        shift: frame.shift > SPRING ? frame.shift / 8 : 0,
      };
      if (released(frame, trial, steps[n]) >= 0) Object.assign(frame, trial);
      else frame.shift = 4 * frame.shift + SPRING;
      return maxAbs(steps[n]) > TOLERANCE;
    });
  }
}

/**
 * Interpolated shapes are off by a hair, which in a stiff mode is a large force. Left in the load it would prestress
 * the body, so each frame is relaxed under the blend of the keys' loads, on a spring to the curve.
 */
export function sampleGuide(force: ReducedForce, curve: Curve, times: number[]): GuideSamples {
  const rough = times.map((time) => shapeAt(curve, time));
  if (curve.keys.every((key) => maxAbs(key) === 0))
    return { positions: rough, loads: rough.map((zeros) => zeros.slice()) };
  const keyLoads = plainSpline(
    curve,
    force.linearize(curve.keys).map((linear) => linear.force),
  );
  const frames = force.linearize(rough).map((linear, n) => ({
    ...linear,
    position: rough[n],
    pull: addScaled(shapeAt(keyLoads, times[n]), rough[n], SPRING),
    shift: 0,
  }));
  settle(force, frames);
  return { positions: frames.map(({ position }) => position), loads: frames.map((frame) => frame.force) };
}
