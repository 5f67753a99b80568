import * as layout from '../../../shared/kernels/layout.js';
import { BETA, GAMMA, STEP } from '../../../shared/newmark.js';
import { type AssetTables, MODE_NUMBERS } from '../asset/asset-tables.js';
import type { Deviation } from './deviation.js';

/**
 * One Newmark step of a deviation under the stiffness at rest, where every mode is on its own. It is exact for a faint
 * wobble, stable for any, and some thirty times cheaper than the full step.
 */
export function stepLinearly(tables: AssetTables, deviation: Deviation, { gainShare }: { gainShare: number }): void {
  const { rank, swing, modes } = tables;
  const { stride } = tables.kernel;
  const { floats } = tables.kernel.heap;
  const { reach } = tables.dynamics;
  let squared = 0;
  for (let k = 0, at = deviation.at + layout.HEADER_WORDS; k < rank; k++, at++) {
    const mode = MODE_NUMBERS * k;
    const position = floats[at + layout.DEVIATION * stride];
    const velocity = floats[at + layout.VELOCITY * stride];
    const acceleration = floats[at + layout.ACCELERATION * stride];
    const predicted = position + STEP * velocity + (0.5 - BETA) * STEP * STEP * acceleration;
    const predictedVelocity = velocity + (1 - GAMMA) * STEP * acceleration;
    const feedback = gainShare * (modes[mode + 2] * predicted + modes[mode + 3] * predictedVelocity);
    const force = floats[at + layout.IMPULSE * stride] / STEP - feedback - modes[mode + 4] * predictedVelocity;
    const next = (force - modes[mode] * predicted) * modes[mode + 1];
    const moved = predicted + BETA * STEP * STEP * next;
    const speed = predictedVelocity + GAMMA * STEP * next;
    floats[at + layout.PREVIOUS_DEVIATION * stride] = position;
    floats[at + layout.DEVIATION * stride] = moved;
    floats[at + layout.VELOCITY * stride] = speed;
    floats[at + layout.ACCELERATION * stride] = next;
    floats[at + layout.IMPULSE * stride] = 0;
    squared += moved * reach[k] * moved * reach[k] + speed * swing[k] * speed * swing[k];
  }
  deviation.amplitude = Math.sqrt(squared);
}
