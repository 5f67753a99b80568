import { flatten, unflatten } from '../../../shared/algebra/vector.js';
import type { Cache } from '../../base/cache/cache.js';
import type { AuthoredPlan } from './follow-through.js';
import type { PlannedClip } from './result.js';

type KeptPlan = Omit<AuthoredPlan, 'states'> & { positions: Float64Array };

function compact({ states, ...plan }: AuthoredPlan): KeptPlan {
  return { ...plan, positions: flatten(states.map(({ position }) => position)) };
}

/** The plan of a clip without poses, from the cache if it is there. Of its frames, later stages need only the positions. */
export function keptPlan(cache: Cache, key: string, solve: () => AuthoredPlan): PlannedClip['plan'] {
  const { positions, ...plan } = cache.get<KeptPlan>(key) ?? cache.set(key, compact(solve()));
  const states = unflatten(positions, positions.length / (plan.steps + 1)).map((position) => ({ position }));
  return { ...plan, states };
}
