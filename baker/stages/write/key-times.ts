import { STEP } from '../../../shared/newmark.js';
import type { Track } from '../../../shared/rig/track.js';

/** Seconds. Keys closer than this are one, and a step in a track becomes a ramp a little longer than this. */
const INSTANT = 1e-4;

/** `frames`, and the times at which straight lines between them would cut a corner of the track. */
export function timesFor(frames: readonly number[], track: Track | undefined): number[] {
  const own = Array.from(track?.times ?? []);
  const beforeSteps = track?.interpolation === 'STEP' ? own.map((time) => time - 2 * INSTANT) : [];
  const end = Math.max(frames[frames.length - 1], ...own.slice(-1));
  const curved =
    track?.interpolation === 'CUBICSPLINE' ? Array.from({ length: Math.floor(end / STEP) }, (_, n) => n * STEP) : [];
  const times: number[] = [];
  // Single precision, as the file has it, so that a step is sampled on the side that it belongs to.
  const candidates = [...frames, ...own, ...beforeSteps, ...curved].map(Math.fround).filter((time) => time >= 0);
  for (const time of candidates.sort((a, b) => a - b)) {
    if (times.length > 0 && time - times[times.length - 1] < INSTANT) times.pop();
    times.push(times.length === 0 && time < INSTANT ? 0 : time);
  }
  return times;
}

/** Writes the value a share of the way from one key to another. */
export type Interpolation = (from: Float64Array, to: Float64Array, share: number, out: Float64Array) => void;

const straight: Interpolation = (from, to, share, out) => {
  for (let i = 0; i < out.length; i++) out[i] = from[i] + share * (to[i] - from[i]);
};

/** The keys that an interpolation needs to stay within `tolerance` of all, by Douglas and Peucker's method. */
export function simplify(
  times: readonly number[],
  values: readonly Float64Array[],
  tolerance: number,
  interpolate = straight,
): number[] {
  const between = values[0].slice();
  const kept = new Set([0, times.length - 1]);
  const spans = [[0, times.length - 1]];
  for (const [from, to] of spans) {
    let [worst, largest] = [-1, tolerance];
    for (let key = from + 1; key < to; key++) {
      const share = (times[key] - times[from]) / (times[to] - times[from]);
      interpolate(values[from], values[to], share, between);
      for (let i = 0; i < values[key].length; i++) {
        const error = Math.abs(between[i] - values[key][i]);
        if (error > largest) [worst, largest] = [key, error];
      }
    }
    if (worst < 0) continue;
    kept.add(worst);
    spans.push([from, worst], [worst, to]);
  }
  return [...kept].sort((a, b) => a - b);
}
