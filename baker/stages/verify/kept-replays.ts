import type { Asset } from '../../../runtime/core/index.js';
import type { Cache } from '../../base/cache/cache.js';
import type { PlannedClip } from '../optimize/result.js';
import { type ExpectedClip, type Replay, replay } from './replay.js';

/** Replays each clip, unless the cache has seen the same plan played on the same body. */
export async function keptReplays(
  cache: Cache,
  asset: Asset,
  expected: ExpectedClip[],
  clips: PlannedClip[],
): Promise<Replay[]> {
  const { gains, slack, forms } = asset.dynamics;
  const body = cache.keyOf('regulator', [gains, slack, forms]);
  const keys = clips.map(({ planKey }) => planKey && cache.keyOf('replay', [body, planKey]));
  const kept = keys.map((key) => (key ? cache.get<Replay>(key) : undefined));
  const fresh = await replay(
    asset,
    expected.filter((_, i) => !kept[i]),
  );
  return keys.map((key, i) => {
    const played = kept[i] ?? (fresh.shift() as Replay);
    return key && !kept[i] ? cache.set(key, played) : played;
  });
}
