// Motions that are not optimized: to compare with, and to start from.

import { catmullRom } from '../../../shared/algebra/catmull-rom.js';
import { solveDense } from '../../../shared/algebra/matrix.js';
import { addScaled, combine, maxAbs } from '../../../shared/algebra/vector.js';
import type { Curve } from '../statics/curve.js';
import type { Path, SpaceTimeProblem } from './problem.js';

export interface PdGains {
  /** In Hz: how fast the controller alone would swing a mode. */
  frequency: number;
  /** Its damping ratio. */
  damping: number;
}

const NEWTON_ITERATIONS = 20;
const NEWTON_TOLERANCE = 1e-9;
/** Seconds that a loop is run for, so that it has forgotten its start. */
const RUN_IN = 4;

/** A Catmull-Rom spline through the keys' shapes, with no physics. */
export function splinePath(problem: SpaceTimeProblem, { keys, arcs, period }: Curve): Path {
  const timed = keys.map((values, key) => ({ values, time: arcs[key]?.start ?? arcs[key - 1]?.end ?? 0 }));
  const spline = catmullRom(timed, period);
  return problem.pathThrough(
    Array.from({ length: problem.setting.steps + 1 }, (_, frame) => spline(frame * problem.setting.step)),
  );
}

/** Simulates the body under the baseline load and a PD controller that pulls it toward `guide`. */
export function pdPath(problem: SpaceTimeProblem, guide: Path, { frequency, damping }: PdGains): Path {
  const { stencil, rank, frames, setting } = problem;
  const omega = 2 * Math.PI * frequency;
  const gains = stencil.position.map((weight, i) => omega * omega * weight + 2 * damping * omega * stencil.velocity[i]);
  const path: Path = guide.map((point) => point.slice());
  const laps = setting.loop ? Math.ceil(RUN_IN / (setting.steps * setting.step)) : 1;
  for (let n = 0; n < laps * frames.length; n++) {
    const frame = frames[n % frames.length];
    const [, before, last] = problem.pointsOf(frame);
    path[last] = combine([path[before], guide[last], guide[before]], [1, 1, -1]);
    for (let iteration = 0, length = 1; iteration < NEWTON_ITERATIONS && length > NEWTON_TOLERANCE; iteration++) {
      const [{ residual, stiffness }] = problem.statesAt(path, [frame]);
      const excess = combine([residual, problem.at(path, frame, gains), problem.at(guide, frame, gains)], [1, 1, -1]);
      const system = problem.systemOf(stiffness, gains[2]);
      const correction = solveDense(system, excess, rank) ?? new Float64Array(rank);
      addScaled(path[last], correction, -1);
      length = maxAbs(correction);
    }
  }
  return path;
}
