import { clamp } from './vector.js';

export interface SplineKey {
  time: number;
  values: Float64Array;
}

/** A Catmull-Rom spline through keys in order of time: what an animation tool gives without any physics. */
export function catmullRom(keys: readonly SplineKey[], period?: number): (time: number) => Float64Array {
  const keyAt = (index: number): SplineKey => {
    if (period === undefined) return keys[clamp(index, 0, keys.length - 1)];
    const lap = Math.floor(index / keys.length);
    const { time, values } = keys[index - lap * keys.length];
    return { time: time + lap * period, values };
  };
  return (time) => {
    const index = keys.findLastIndex((key) => key.time <= time);
    const [before, from, to, after] = [-1, 0, 1, 2].map((step) => keyAt(index + step));
    const span = to.time - from.time;
    if (!(span > 0)) return from.values;
    const s = (time - from.time) / span;
    return from.values.map((value, k) => {
      const leaving = ((to.values[k] - before.values[k]) * span) / (to.time - before.time);
      const arriving = ((after.values[k] - value) * span) / (after.time - from.time);
      return value + s * s * (3 - 2 * s) * (to.values[k] - value) + s * (1 - s) * ((1 - s) * leaving - s * arriving);
    });
  };
}
