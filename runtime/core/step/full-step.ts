import * as layout from '../../../shared/kernels/layout.js';
import { STEP } from '../../../shared/newmark.js';
import type { AssetTables } from '../asset/asset-tables.js';
import type { Playback } from '../clips/playback.js';
import type { Deviation } from './deviation.js';
import type { Recovery } from './recovery.js';
import type { Springs } from './springs.js';

/** Writes the inputs of one Newmark step under the cubic force to a body's block, and queues it for the kernel. */
export function queueFullStep(
  { kernel, rank }: AssetTables,
  deviation: Deviation,
  playback: Playback,
  recovery: Recovery,
  springs: Springs | undefined,
): void {
  const { floats, words } = kernel.heap;
  const { at } = deviation;
  const reference = deviation.vector(layout.REFERENCE);
  const load = deviation.vector(layout.LOAD);
  for (let k = 0, pending = deviation.vector(layout.IMPULSE); k < kernel.stride; k++) {
    floats[load + k] = floats[pending + k] / STEP;
    floats[reference + k] = floats[pending + k] = 0;
  }
  playback.addBlend('positions', rank, floats, reference);
  playback.addBlend('loads', rank, floats, load);
  // The leading clip's two nearest gains, or that of the rest pose.
  const { leader } = playback;
  const { gainShare } = recovery;
  const last = leader ? leader.motion.gains.length - 1 : 0;
  const exact = leader && last > 0 ? playback.locate(leader).phase * last : 0;
  const first = Math.floor(exact);
  words[at + layout.FIRST_GAIN] = kernel.gainAddress(leader ? leader.motion.gains[first] : 0);
  words[at + layout.SECOND_GAIN] = kernel.gainAddress(leader ? leader.motion.gains[Math.min(first + 1, last)] : 0);
  floats[at + layout.FIRST_GAIN_SHARE] = gainShare * (1 - (exact - first));
  floats[at + layout.SECOND_GAIN_SHARE] = gainShare * (exact - first);
  floats[at + layout.RECOVERY_SPRING] = recovery.springStiffness;
  words[at + layout.SPRINGS] = springs ? 4 * springs.at : 0;
  words[at + layout.SPRING_COUNT] = springs ? springs.count : 0;
  kernel.enqueue(at);
}
