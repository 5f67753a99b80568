import { digestOf } from '../../base/digest.js';

/** Up to so many clips, all are typical. */
const FEW = 20;
const TYPICAL = 8;

/**
 * The clips from which a body learns how its joints bend. Of a large library, those are the few whose names have the
 * lowest digests. One more clip then seldom changes the body, so what the cache holds of the others stays right.
 */
export function typicalClips<Clip extends { name: string; source?: unknown }>(clips: Clip[]): Clip[] {
  const authored = clips.filter(({ source }) => source);
  if (authored.length <= FEW) return authored;
  const digests = new Map(authored.map((clip) => [clip, digestOf(clip.name)]));
  const isBefore = (a: Clip, b: Clip) => String(digests.get(a)) < String(digests.get(b));
  return authored.sort((a, b) => (isBefore(a, b) ? -1 : 1)).slice(0, TYPICAL);
}
