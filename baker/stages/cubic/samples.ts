import { identity, solveDense } from '../../../shared/algebra/matrix.js';
import { addScaled, combine, norm, scaled } from '../../../shared/algebra/vector.js';
import type { Probes } from '../../../shared/format/dynamics.js';
import { STEP } from '../../../shared/newmark.js';
import { seededRandom } from '../../base/random.js';
import type { ReducedForce } from '../../physics/reduced/reduced-force.js';

export interface SampleInput {
  force: ReducedForce;
  /** Of the basis, in rad/s; and each vector's longest displacement. */
  frequencies: Float64Array;
  reach: Float32Array;
  probes: Probes;
  /** Shapes that the clips pass through, rest among them. */
  poses: Float64Array[];
}

const BLOWS = 64;
const STEPS = 10;
/** In sizes: how far the weakest and the hardest blow would swing the linear body. */
const WEAKEST = 0.1;
const HARDEST = 0.4;
const NEWTON_ITERATIONS = 8;
const NEWTON_TOLERANCE = 2e-4;
const LONGEST_CORRECTION = 0.1;

/** Shapes that a body takes in play: its poses, and where blows at random places swing it from them. */
export function sampleShapes({ force, frequencies, reach, probes, poses }: SampleInput): Float64Array[] {
  const { rank } = force;
  const random = seededRandom(1);
  const visible = (z: Float64Array) => norm(z.map((value, k) => value * reach[k]));
  // Backward Euler steps that reach about a third of the slowest swing.
  const step = Math.max(STEP / 2, 2 / (STEPS * frequencies[0]));
  const inertia = 1 / (step * step);
  const starts = Array.from({ length: BLOWS }, (_, i) => poses[Math.floor((i * poses.length) / BLOWS)]);
  const loads = force.linearize(starts).map((linear) => linear.force);
  let runs = starts.map((start, i) => {
    const at = 3 * Math.floor((random() * probes.positions.length) / 3);
    const way = [0, 0, 0].map(() => random() - 0.5);
    const blow = frequencies.map((_, k) =>
      way.reduce((sum, part, axis) => sum + part * probes.basis[k * probes.positions.length + at + axis], 0),
    );
    // Counting the whole energy keeps a blow along a stiff direction from crushing the body.
    const swing = Math.max(
      visible(blow.map((speed, k) => speed / frequencies[k])),
      (0.25 * norm(blow) * reach[0]) / frequencies[0],
      1e-12,
    );
    return {
      load: loads[i],
      position: start,
      move: scaled(blow, (step * (WEAKEST + random() * (HARDEST - WEAKEST))) / swing),
    };
  });
  const shapes = [...poses];
  for (let n = 0; n < STEPS; n++) {
    const coasted = runs.map(({ position, move }) => combine([position, move], [1, 1]));
    const next = runs.map(({ position }) => position.slice());
    let open = [...runs.keys()];
    for (let iteration = 0; iteration < NEWTON_ITERATIONS && open.length > 0; iteration++) {
      const linear = force.linearize(open.map((i) => next[i]));
      open = open.filter((i, j) => {
        const residual = combine([runs[i].load, linear[j].force, coasted[i], next[i]], [1, -1, inertia, -inertia]);
        const correction =
          solveDense(addScaled(identity(rank, inertia), linear[j].stiffness, 1), residual, rank) ?? residual;
        addScaled(next[i], correction, Math.min(1, LONGEST_CORRECTION / visible(correction)));
        return !(visible(correction) < NEWTON_TOLERANCE);
      });
    }
    runs = runs.flatMap((run, i) =>
      open.includes(i) ? [] : [{ ...run, position: next[i], move: combine([next[i], run.position], [1, -1]) }],
    );
    shapes.push(...runs.map(({ position }) => position));
  }
  return shapes;
}
