import { type ClipSpec, type Key, REST, SAME_TIME, TIME_SLACK } from './clips.js';

/** Seconds in which a pose laid over an authored clip comes, and goes, if no key says otherwise. */
const OVERLAY_TIME = 0.25;

/**
 * The keys that the motion passes near: the recipe's own, and rest poses where it implies them. A keyed clip starts at
 * rest, and a pose over an authored clip is a passing one.
 */
export function guideKeys({ keys, source, loop, duration }: ClipSpec): Pick<Key, 'time' | 'pose'>[] {
  const implied: number[] = loop && keys.length > 0 ? [] : [0];
  if (source) {
    if (!loop) implied.push(duration);
    for (const [i, { time, pose }] of keys.entries()) {
      for (const side of pose === REST ? [] : [-1, 1]) {
        const next = loop ? keys.at((i + side) % keys.length) : keys[i + side];
        const gap = next ? (side * (next.time - time) + duration) % duration || duration : Infinity;
        const held = next !== keys[i] && (next?.pose === pose || next?.pose === REST);
        if (held || (next !== keys[i] && gap < 2.5 * OVERLAY_TIME)) continue;
        const edge = time + side * Math.min(OVERLAY_TIME, gap / 2.5);
        implied.push(loop ? (edge + duration) % duration : edge);
      }
    }
  }
  // Several parts may be keyed at one time, all to the same pose.
  const all: Pick<Key, 'time' | 'pose'>[] = keys.filter(
    ({ time }, i) => i === 0 || time - keys[i - 1].time > SAME_TIME,
  );
  for (const time of implied) {
    if (time >= 0 && time <= duration && all.every((key) => Math.abs(key.time - time) > TIME_SLACK))
      all.push({ time, pose: REST });
  }
  return all.sort((a, b) => a.time - b.time);
}
