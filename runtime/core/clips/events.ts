import type { ClipInfo } from '../asset/asset.js';

/**
 * A moment that the playing clip has just passed.
 *
 * @example
 * // For `onClipEventObservable` in Babylon.js, and `onEvent` elsewhere.
 * function onClipEvent({ type, clip }: ClipEvent) {
 *   if (type === 'end' && clip === 'Attack') fox.play('Idle', { fade: 0.2 });
 * }
 */
export interface ClipEvent {
  /** A key was passed, a loop began again, or a clip that does not loop reached its end. */
  type: 'key' | 'loop' | 'end';
  clip: string;
  /** Seconds into the clip. */
  time: number;
}

/** However long a frame is, only this many laps of it are reported. */
const MOST_LAPS = 2;

/** Appends what a clip passed between two times, which run on past its ends. Play may go either way. */
export function collectEvents(
  { name, duration, keys }: ClipInfo,
  loop: boolean,
  from: number,
  to: number,
  out: ClipEvent[],
): void {
  const way = Math.sign(to - from);
  if (way === 0) return;
  const looping = loop && duration > 0;
  const last = looping ? Math.floor(to / duration) : 0;
  const laps = looping ? Math.min(MOST_LAPS, Math.abs(last - Math.floor(from / duration))) : 0;
  const end = way > 0 ? duration : 0;
  for (let left = laps; left >= 0; left--) {
    const start = (last - way * left) * duration;
    if (left < laps) out.push({ type: 'loop', clip: name, time: duration - end });
    for (let i = 0; i < keys.length; i++) {
      const time = keys[way > 0 ? i : keys.length - 1 - i];
      if (way * (start + time - from) >= 0 && way * (to - (start + time)) > 0)
        out.push({ type: 'key', clip: name, time });
    }
  }
  if (!loop && way * (end - from) >= 0 && way * (to - end) > 0) out.push({ type: 'end', clip: name, time: end });
}
