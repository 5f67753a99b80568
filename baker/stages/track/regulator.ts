import { identity, solveDense, transpose } from '../../../shared/algebra/matrix.js';
import { addScaled, combine, smoothstep } from '../../../shared/algebra/vector.js';
import { multiplyLarge } from '../../../shared/kernels/dense-kernel.js';
import { BETA, GAMMA, STEP } from '../../../shared/newmark.js';
import { dampingsOf, type ReducedBody } from '../../physics/reduced/reduced-body.js';

/** The weights of the linear-quadratic regulator that leads a body back to its motion. */
export interface LqrWeights {
  /** See `Dynamics`. */
  slack: number;
  /** The regulator's costs of position and of each mode's velocity, beside a cost of 1 for force. */
  positionCost: number;
  velocityCosts: Float64Array;
}

/** A blow dies away by e to this power within `RECOVERY_TIME` seconds. */
const RECOVERY = 3.1;
const RECOVERY_TIME = 1.45;
const LONGEST_SLACK = 0.45;
/** Where each mode has a damping of its own, the regulator raises it by this factor, as muscles do. */
const TENSING = 2.6;

/**
 * The gentlest control that recovers in time. It only adds the damping that the material lacks, and stiffens only modes
 * too slow to return by themselves. No such control would let a slow body give, so that gets some slack after a blow.
 */
export function chooseLqrWeights({ frequency, damping, modalDamping, force }: ReducedBody): LqrWeights {
  const slack = LONGEST_SLACK * smoothstep((10 - frequency) / 6);
  const decay = RECOVERY / (RECOVERY_TIME - slack);
  // A cost q on a mode's velocity turns its damping d into about √(d² + q).
  const velocityCosts = dampingsOf({ damping, modalDamping }, force.rank).map((own) =>
    Math.max(1, 4 * decay * decay - own * own, modalDamping ? (TENSING * TENSING - 1) * own * own : 0),
  );
  return { slack, positionCost: (1.6 * decay) ** 4, velocityCosts };
}

/** One step near the reference: x ← transition x + input u, with x the predicted deviation and its velocity. */
export interface LinearStep {
  transition: Float64Array;
  input: Float64Array;
}

export function linearizeStep(stiffness: Float64Array, dampings: Float64Array, rank: number): LinearStep {
  const masses = identity(rank).map((one, i) => one * (1 + dampings[i % rank] * GAMMA * STEP));
  const system = addScaled(masses, stiffness, BETA * STEP * STEP);
  const inverse = solveDense(system, identity(rank), rank) ?? identity(rank);
  const restoring = multiplyLarge(inverse, stiffness, rank);
  const transition = identity(2 * rank);
  const input = new Float64Array(2 * rank * rank);
  for (const [half, reach] of [(0.5 + GAMMA) * STEP * STEP, STEP].entries()) {
    for (let i = 0; i < rank; i++) {
      const row = half * rank + i;
      if (half === 0) transition[row * 2 * rank + rank + i] = STEP;
      for (let j = 0; j < rank; j++) {
        input[row * rank + j] = reach * inverse[i * rank + j];
        transition[row * 2 * rank + j] -= reach * restoring[i * rank + j];
        transition[row * 2 * rank + rank + j] -= reach * dampings[j] * inverse[i * rank + j];
      }
    }
  }
  return { transition, input };
}

/** The optimal gain, `rank` rows of `2 rank`, for each of a sequence of steps, by Riccati's recursion from its end. */
export function optimalGains(steps: readonly LinearStep[], lqrWeights: LqrWeights, rank: number): Float64Array[] {
  const size = 2 * rank;
  const stateCost = identity(size).map(
    (one, i) => one * (i < rank * size ? lqrWeights.positionCost : lqrWeights.velocityCosts[i % rank]),
  );
  let value: Float64Array = stateCost;
  const gains = steps.toReversed().map(({ transition, input }) => {
    const inputValue = multiplyLarge(transpose(input, size), value, size);
    const curvature = addScaled(identity(rank), multiplyLarge(inputValue, input, size), 1);
    const gain =
      solveDense(curvature, multiplyLarge(inputValue, transition, size), rank) ?? new Float64Array(rank * size);
    const closed = addScaled(transition.slice(), multiplyLarge(input, gain, rank), -1);
    const next = addScaled(
      multiplyLarge(transpose(transition, size), multiplyLarge(value, closed, size), size),
      stateCost,
      1,
    );
    value = combine([next, transpose(next, size)], [0.5, 0.5]);
    return gain;
  });
  return gains.reverse();
}
