import type { AssetTables } from '../asset/asset-tables.js';
import { Deviation } from './deviation.js';
import { stepLinearly } from './linear-step.js';
import { Pulses } from './pulses.js';

/** Steps after a pulse at which its peak is looked for. */
export const PEAK_STEPS = [4, 6, 8, 11, 14, 18, 24];

/** Each mode's displacement at `PEAK_STEPS`, for a unit impulse in one of the two pulses. */
export function responsesOf(tables: AssetTables, isLocal: boolean): Float64Array[] {
  const { rank, dynamics } = tables;
  const [deviation, pulses] = [new Deviation(tables), new Pulses(rank)];
  const [unit, none] = [new Float64Array(rank).fill(1), new Float64Array(rank)];
  pulses.add({ local: isLocal ? unit : none, whole: isLocal ? none : unit, late: none, delay: 0 }, 1);
  const responses: Float64Array[] = [];
  for (let step = 1; responses.length < PEAK_STEPS.length; step++) {
    deviation.addImpulse(pulses.take(unit), { scale: 1, limit: Infinity });
    stepLinearly(tables, deviation, { gainShare: dynamics.slack > 0 ? 0 : 1 });
    if (PEAK_STEPS.includes(step)) responses.push(deviation.read({ ahead: 0 }, new Float64Array(rank)));
  }
  deviation.dispose();
  return responses;
}
